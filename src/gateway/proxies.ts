import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { BlockList, isIP } from 'node:net';
import { PerdureError } from '../sdk/errors.js';
import { quote } from '../sdk/excerpt.js';

/** A request as its client sent it, before any trusted proxy passed it on. */
export interface RequestSource {
  /** In lower case, with its port if it has one. Empty when the client named none. */
  host: string;
  protocol: 'http' | 'https';
  requestId: string;
}

/** The peers whose `X-Forwarded-Host`, `X-Forwarded-Proto` and `X-Request-Id` count. */
export class TrustedProxies {
  private readonly addresses: BlockList | undefined;

  /** Each entry is an IP address or a CIDR range. */
  constructor(entries: readonly string[]) {
    if (entries.length === 0) return;
    this.addresses = new BlockList();
    for (const entry of entries) {
      const [, address = '', prefix] = /^([^/]+)(?:\/(\d+))?$/.exec(entry) ?? [];
      const bits = isIP(address) === 6 ? 128 : 32;
      if (!isIP(address) || Number(prefix) > bits) {
        throw new PerdureError(
          'INVALID_SETTING',
          `The trusted proxy ${quote(entry)} is not an IP address, or a range such as 10.0.0.0/8.`,
        );
      }
      this.addresses.addSubnet(address, Number(prefix ?? bits), familyOf(address));
    }
  }

  sourceOf({ socket, headers }: IncomingMessage): RequestSource {
    const peer = this.addresses && socket.remoteAddress;
    const forwarded = peer && this.addresses.check(peer, familyOf(peer)) ? headers : {};
    const protocol = firstValue(forwarded['x-forwarded-proto']) ?? ('encrypted' in socket ? 'https' : 'http');
    const requestId = forwarded['x-request-id'];
    return {
      host: firstValue(forwarded['x-forwarded-host']) ?? headers.host?.toLowerCase() ?? '',
      protocol: protocol === 'https' ? 'https' : 'http',
      requestId: typeof requestId === 'string' && /^[\w.:=-]{1,128}$/.test(requestId) ? requestId : randomUUID(),
    };
  }
}

function familyOf(address: string): 'ipv4' | 'ipv6' {
  return address.includes(':') ? 'ipv6' : 'ipv4';
}

function firstValue(header: string | string[] | undefined): string | undefined {
  return typeof header === 'string' ? header.split(',', 1)[0]?.trim().toLowerCase() || undefined : undefined;
}
