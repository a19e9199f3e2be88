import { setImmediate as nextTurn } from "node:timers/promises";
import { isatty } from "node:tty";
import { Server } from "@modelcontextprotocol/sdk/server/index.js";
import { StdioServerTransport } from "@modelcontextprotocol/sdk/server/stdio.js";
import {
  CallToolRequestSchema,
  ListResourcesRequestSchema,
  ListResourceTemplatesRequestSchema,
  ListToolsRequestSchema,
  McpError,
  ReadResourceRequestSchema,
} from "@modelcontextprotocol/sdk/types.js";
import manifest from "../../package.json" with { type: "json" };
import type { Surroundings } from "../command.ts";
import { Calls } from "./calls.ts";
import { coreCommands } from "./core-tools.ts";
import { helpResource, helpTemplate, listedResources } from "./resources.ts";
import { toolFor } from "./tools.ts";

const RESOURCE_NOT_FOUND = -32002;
const HINTS =
  "`dryRun` previews any change, and `undo` takes a local one back. A failure or conflict is in the result's `error`, with hints: a hint's `git stack x --some-flag` is the tool x with someFlag.";
const INSTRUCTIONS = {
  all: `Stacked pull requests. Start with \`ls\` and \`context\`. ${HINTS} The resource git-stack://guide has the rest.`,
  core: `Stacked pull requests. Start with \`ls\`. ${HINTS} Run the other commands and options in a shell: git-stack://help lists them.`,
};

/** Serves on stdin and stdout until the client hangs up. */
export async function serve(surroundings: Surroundings, tools: "all" | "core" = "all"): Promise<void> {
  const { table, signal, onMessage } = surroundings;
  const served = tools === "core" ? coreCommands(table) : table.filter((command) => "run" in command);
  const calls = new Calls(
    { ...surroundings, table: tools === "core" ? served : table },
    table.map(({ name }) => name),
  );
  const resources = listedResources(calls, table);
  const server = new Server(
    { name: manifest.name, version: manifest.version },
    { capabilities: { tools: {}, resources: {} }, instructions: INSTRUCTIONS[tools] },
  );

  server.setRequestHandler(ListToolsRequestSchema, () => ({
    tools: served
      .map(toolFor)
      .map((tool) => (tools === "core" ? { ...tool, title: undefined, outputSchema: undefined } : tool)),
  }));
  server.setRequestHandler(CallToolRequestSchema, async ({ params }, request) => {
    const progressToken = params._meta?.progressToken;
    let progress = 0;
    const report = (message: string) => {
      if (progressToken === undefined) return;
      const update = { progressToken, progress: ++progress, message };
      request.sendNotification({ method: "notifications/progress", params: update }).catch(() => {});
    };
    const { data, failed } = await calls.answer(params.name, params.arguments, {
      signal: request.signal,
      onProgress: report,
      onMessage: progressToken === undefined ? onMessage : report,
    });
    return {
      content: [{ type: "text", text: JSON.stringify(data) }],
      structuredContent: data,
      isError: failed,
    };
  });

  server.setRequestHandler(ListResourcesRequestSchema, () => ({
    resources: resources.map(({ read: _, ...listed }) => listed),
  }));
  server.setRequestHandler(ListResourceTemplatesRequestSchema, () => ({ resourceTemplates: [helpTemplate] }));
  server.setRequestHandler(ReadResourceRequestSchema, async ({ params: { uri } }) => {
    const found = [...resources, ...table.map(helpResource)].find((each) => each.uri === uri);
    if (!found) throw new McpError(RESOURCE_NOT_FOUND, `There is no resource ${uri}. Try git-stack://help.`);
    return { contents: [{ uri, mimeType: found.mimeType, text: await found.read() }] };
  });

  // Each call under way listens for the exit, and a client may make any number at once.
  process.setMaxListeners(0);
  server.onerror = (error) => onMessage?.(`git stack mcp: ${error.message}`);
  // Closing cancels the calls under way, which stop where they can clean up.
  signal?.addEventListener("abort", () => server.close());
  process.stdout.on("error", () => server.close());
  const ended = new Promise<void>((resolve) => {
    server.onclose = resolve;
    process.stdin.once("end", resolve);
  });
  if (isatty(0)) onMessage?.("Waiting for an MCP client. To register one: `git stack mcp install <client>`.");
  await server.connect(new StdioServerTransport());
  await ended;
  // A request reaches its call, and a result its reply, a turn of the event loop later.
  await nextTurn();
  await calls.settled();
  await nextTurn();
  await new Promise((resolve) => process.stdout.write("", resolve));
}
