import './node-modules.js';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { compile } from '../../dist/compiler/compile.js';
import { handMadePromise } from '../../dist/sdk/hand-made-promise.js';
import { HOST_KEY } from '../../dist/sdk/host.js';
import * as sdk from '../../dist/sdk/index.js';
import { AgentState } from '../../dist/temporal/workflow/snapshot/agent-state.js';

const pause = () => new Promise<void>((resolve) => setImmediate(resolve));
const IMPORTS = "import { agent, BaseAgent, Result, transient, Uuid } from 'perdure';";

/** Compiles source files. A string is `agent.ts`, with the SDK imported on its first line. */
export async function build(source: string | Record<string, string>) {
  const dir = mkdtempSync(join(tmpdir(), 'perdure-state-'));
  try {
    symlinkSync(fileURLToPath(new URL('../../node_modules', import.meta.url)), join(dir, 'node_modules'));
    for (const [name, text] of Object.entries(typeof source === 'string' ? { 'agent.ts': source } : source)) {
      mkdirSync(dirname(join(dir, 'src', name)), { recursive: true });
      writeFileSync(join(dir, 'src', name), name === 'agent.ts' ? IMPORTS + text : text);
    }
    return await compile(dir, { app: 'state' });
  } finally {
    rmSync(dir, { recursive: true });
  }
}

/** Evaluates a build and constructs an agent, as the runtime does at the start of a run. */
export async function load({ code, manifest }, snapshot?: string[], typeName = manifest.agents[0].name) {
  const agentType = manifest.agents.find(({ name }) => name === typeName);
  const warnings: string[] = [];
  const state = new AgentState(agentType, (text) => warnings.push(text));
  globalThis[HOST_KEY] = { log: (_level, text) => warnings.push(text) };
  const classes = {};
  const registry = {
    agent: (name, agentClass) => (classes[name] = agentClass),
    promise: handMadePromise,
    state: state.registry,
  };
  (0, eval)(`(${code}\n)`)(() => sdk, registry);
  const agent = new classes[typeName]();
  state.markInitial(agent);
  await pause();
  state.markSettled();
  const chunks = [...(snapshot ?? [])];
  if (snapshot) await state.restore(async () => chunks.shift(), pause);

  async function save() {
    const written: string[] = [];
    await state.save(async (chunk) => void written.push(chunk), pause);
    return written;
  }
  return { agent, save, warnings };
}
