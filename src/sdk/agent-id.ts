import { formatIdValue } from './agent-id-format.js';
import { parseIdArguments } from './agent-id-parse.js';
import { IdScanner } from './agent-id-scanner.js';
import { PerdureError } from './errors.js';
import { quote } from './excerpt.js';
import { kebabCase } from './kebab-case.js';
import { passedParameters, type AgentType, type Manifest } from './manifest.js';
import type { TypeTable } from './type-model.js';
import { Uuid } from './uuid.js';
import { conformArguments } from './values/codec.js';

export const MAX_AGENT_ID_BYTES = 512;
// Spaces and field names make what people write longer than the canonical text.
const MAX_INPUT_LENGTH = 8 * MAX_AGENT_ID_BYTES;

export interface AgentIdParts {
  type: AgentType;
  /** Without the injected parameters. */
  args: unknown[];
  phantom?: Uuid;
  /** The canonical text. */
  id: string;
}

/**
 * The canonical id of an agent: equal arguments give the same text, and different ones never do. The text is a stored
 * format, since it names the agent's workflow.
 */
export function formatAgentId(
  agentType: AgentType,
  args: readonly unknown[],
  types: TypeTable,
  phantom?: Uuid,
): string {
  const values = conformArguments(agentType.parameters, args, types, agentType.name);
  const texts = passedParameters(agentType.parameters).map(({ name, type }, index) =>
    formatIdValue(values[index], type, types, `${agentType.name}: parameter "${name}"`),
  );
  const id = `${agentType.name}(${texts.join(',')})${phantom ? `[${phantom.toString()}]` : ''}`;
  if (Buffer.byteLength(id) > MAX_AGENT_ID_BYTES) throw tooLong(id);
  return id;
}

/** Reads a canonical id, or one as a person would write it: `Shard(7)`, `Room( 'a' )`, `Clock`. */
export function parseAgentId(text: string, manifest: Manifest): AgentIdParts {
  const parts = readAgentId(text, manifest);
  // The arguments must not depend on the spelling, as the order of a set's members would.
  return parts.id === text ? parts : readAgentId(parts.id, manifest);
}

function readAgentId(text: string, manifest: Manifest): AgentIdParts {
  if (text.length > MAX_INPUT_LENGTH) throw tooLong(text);
  const scanner = new IdScanner(text);
  const name = scanner.match(/[^\s()[\]"']+/y) ?? scanner.fail('an agent type, as in Counter("a")');
  const type = kebabType(name, manifest) ?? agentTypeNamed(name, manifest);
  const written = parseIdArguments(scanner, passedParameters(type.parameters), manifest.types);
  let phantom: Uuid | undefined;
  if (scanner.take('[')) {
    phantom = Uuid.parse(scanner.match(/[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}/iy) ?? scanner.fail('a UUID'));
    scanner.expect(']');
  }
  scanner.expectEnd();
  const args = conformArguments(type.parameters, written, manifest.types, type.name);
  const id = formatAgentId(type, args, manifest.types, phantom);
  return phantom ? { type, args, phantom, id } : { type, args, id };
}

/** In an app whose lists spell ids in kebab case, those ids read back too. An exact name comes first. */
function kebabType(text: string, { agentIdStyle, agents }: Manifest): AgentType | undefined {
  if (agentIdStyle !== 'kebab' || agents.some(({ name }) => name === text)) return undefined;
  return agents.find(({ name }) => kebabCase(name) === text);
}

/** The type name in a canonical id. */
export function typeNameOf(agentId: string): string {
  return agentId.split('(', 1)[0] ?? '';
}

/** The phantom id in a canonical id. */
export function phantomOf(agentId: string): Uuid | undefined {
  return agentId.endsWith(']') ? Uuid.parse(agentId.slice(-37, -1)) : undefined;
}

export function agentTypeNamed(name: string, manifest: Manifest): AgentType {
  const type = manifest.agents.find((candidate) => candidate.name === name);
  if (type) return type;
  const known = manifest.agents.map((candidate) => candidate.name).join(', ') || 'none';
  throw new PerdureError('UNKNOWN_AGENT_TYPE', `${manifest.app} has no agent type ${quote(name)}. It has: ${known}.`);
}

function tooLong(id: string): PerdureError {
  return new PerdureError(
    'AGENT_ID_TOO_LONG',
    `The agent id ${quote(id)} is longer than ${MAX_AGENT_ID_BYTES} bytes. Name the agent by a short key, and pass the rest to a method.`,
  );
}
