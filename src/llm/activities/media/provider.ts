import { PerdureError } from '../../../sdk/errors.js';
import { excerpt } from '../../../sdk/excerpt.js';
import type { VideoOptions } from '../../agent/media-video.js';
import type { ImageOptions, MediaFile, SpeechOptions, Transcript } from '../../agent/media.js';
import type { RestContext } from '../rest.js';

interface Request {
  /** Without the provider's name. */
  model: string;
  /** The caller's options for this provider, which go over ours. */
  extra: Record<string, unknown>;
}

export interface SpeechRequest extends Request, Pick<SpeechOptions, 'text' | 'voice' | 'speed' | 'instructions'> {
  outputFormat: 'mp3' | 'wav';
}

export interface TranscribeRequest extends Request {
  audio: MediaFile;
  language?: string;
}

export interface ImageRequest extends Request, Pick<ImageOptions, 'prompt' | 'n' | 'size' | 'aspectRatio'> {}

export interface VideoRequest extends Request, Pick<VideoOptions, 'prompt' | 'duration' | 'size' | 'aspectRatio'> {
  image?: MediaFile;
}

export interface MediaProvider {
  /** The options that it has no equivalent of. Giving one is an error. */
  lacks: string[];
  speak?: (request: SpeechRequest) => Promise<Uint8Array>;
  transcribe?: (request: TranscribeRequest) => Promise<Transcript>;
  draw?: (request: ImageRequest) => Promise<Uint8Array[]>;
  /** Gives the job's id. */
  startVideo?: (request: VideoRequest) => Promise<string | undefined>;
  /** Gives the film, or `undefined` while the job runs. */
  checkVideo?: (id: string) => Promise<Uint8Array | undefined>;
}

export type OpenProvider = (context: RestContext, name: string) => MediaProvider;

/** A provider took the request, and made nothing: most often because of its content rules. */
export function notGenerated(provider: string, what: string, reason?: string | null): PerdureError {
  return new PerdureError(
    'MEDIA_NOT_GENERATED',
    `${provider} made no ${what}. ${reason ? `It said: ${JSON.stringify(excerpt(reason, 400))}` : 'It gave no reason.'}`,
  );
}
