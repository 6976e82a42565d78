import { quote } from '../../../sdk/excerpt.js';
import type { Preamble } from '../model/exchange.js';
import { invalidRequest } from '../model/request.js';
import { sentSchemaOf } from '../model/schema.js';
import type { ToolSet } from './tool.js';

// The names that every provider accepts.
const TOOL_NAME = /^[\w-]{1,64}$/;

/** The tools as the model is told of them. Mistakes are reported here, before anything is paid for. */
export function describeTools(tools: ToolSet, canApprove: boolean): Preamble['tools'] {
  return Object.entries(tools).map(([name, { description, inputSchema, needsApproval, target }]) => {
    if (!TOOL_NAME.test(name)) {
      throw invalidRequest(`${quote(name)} cannot name a tool. Use up to 64 letters, digits, "_" and "-".`);
    }
    if (needsApproval && !canApprove) {
      throw invalidRequest(`The tool ${name} needs approval, and nobody would be asked. Pass an \`approve\` function.`);
    }
    const { schema, check } = sentSchemaOf(inputSchema, `the tool ${name}`);
    // An agent and an MCP server check their own input.
    return { name, description, schema, check: check && !target };
  });
}
