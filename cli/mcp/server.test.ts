import { readFileSync } from "node:fs";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { BINARY } from "../../fixtures/clone.ts";
import { scenario } from "../../fixtures/scenario.ts";
import { commands } from "../command-table.ts";

/** Fails if anything but the protocol reaches stdout. */
async function withClient({ t, repo, world }, flags, work) {
  const client = new Client({ name: "test", version: "1" });
  const errors = [];
  client.onerror = (error) => errors.push(error.message);
  const server = { command: process.execPath, args: [BINARY, "mcp", ...flags], cwd: repo.path };
  await client.connect(new StdioClientTransport({ ...server, env: world.tick(), stderr: "ignore" }));
  const { tools } = await client.listTools();
  const call = async (name, args = {}) => {
    const { structuredContent, isError } = await client.callTool({ name, arguments: args });
    return { ...structuredContent, isError };
  };
  await work({ client, tools, call }).finally(() => client.close());
  t.same(errors, []);
}

scenario("tools and resources come from the command table", (scene) =>
  withClient(scene, [], async ({ client, tools, call }) => {
    const { t, repo, world } = scene;
    repo.branches("a", "b");
    t.same(
      tools.map(({ name }) => name),
      commands.filter((command) => "run" in command).map(({ name }) => name),
    );
    const tool = (name) => tools.find((each) => each.name === name);
    t.match(tool("context").annotations, { readOnlyHint: true, destructiveHint: false });
    t.match(tool("land").annotations, { readOnlyHint: false, destructiveHint: true, openWorldHint: true });
    t.match(tool("note").inputSchema.properties, { todo: { type: "array" }, dryRun: { type: "boolean" } });
    t.same(tool("run").inputSchema.required, ["command"]);

    const before = repo.state();
    t.match(await call("drop", { selectors: ["b"], dryRun: true }), {
      dryRun: true,
      branches: [{ name: "b" }],
    });
    t.match(await call("show"), { isError: false, text: /\+B/ });
    t.match(await call("reword"), { isError: true, error: { code: "usage", message: /needs an editor/ } });
    t.match(await call("ls", { al: true }), { error: { message: /no argument "al"/ } });
    t.match(await call("sumbit"), { error: { hints: [/submit/] } });
    t.match(await call("mcp"), { error: { message: /command line only/ } });
    t.match(await call("ls", { directory: world.home }), { error: { code: "no-repository" } });
    t.equal(repo.state(), before);

    await Promise.all(["1", "2", "3"].map((text) => call("note", { todo: [text] })));
    const facts = (await call("context")).items.filter(({ kind }) => kind === "fact");
    t.same(
      facts.map(({ text }) => text),
      ["todo: 1", "todo: 2", "todo: 3"],
      "changes sent together are made in turn",
    );

    const read = async (name) => (await client.readResource({ uri: `git-stack://${name}` })).contents[0].text;
    t.same(
      (await client.listResources()).resources.map(({ name }) => name),
      ["graph", "guide", "help"],
    );
    t.same(JSON.parse(await read("graph")), await repo.json("ls", "--all"));
    t.match(await read("help"), /`submit`: /);
    t.match(await read("help/note"), /--decision <text>/);
    const skill = readFileSync("docs/skills/git-stack/SKILL.md", "utf8");
    t.same([await read("guide"), await repo.stack("guide")], [skill, skill]);
    await t.rejects(read("nope"), /no resource/);
  }),
);

scenario("a conflict is data, and hooks and children stay off the protocol's streams", (scene) =>
  withClient(scene, [], async ({ client, call }) => {
    const { t, repo, world } = scene;
    const noise = "echo noise; cat >/dev/null";
    for (const hook of ["pre-commit", "post-commit", "post-rewrite", "post-checkout", "pre-push"])
      repo.script(`.git/hooks/${hook}`, noise);
    repo.branches("a");
    repo.git("switch", "-c", "b");
    repo.commit("B", { "A.txt": "b\n" });
    repo.amend("a", { "A.txt": "a\n" });
    t.match(await call("restack"), {
      error: { code: "conflict", conflict: { subject: "B", files: ["A.txt"] } },
    });
    repo.stage({ "A.txt": "both\n" });
    t.match(await call("continue"), { isError: false });
    t.match(await call("push"), { pushes: [{ branch: "a" }, { branch: "b" }] });
    t.match(await call("run", { command: [`${noise}; exit 2`] }), {
      isError: true,
      results: [{ output: "noise\n" }],
    });

    repo.git("config", "stack.role.wait.command", "touch half.txt; echo waiting; sleep 600");
    const cancel = new AbortController();
    const onprogress = ({ message }) => message === "wait | waiting" && cancel.abort();
    const request = { name: "start", arguments: { ticket: ["Slow"], run: true } };
    await t.rejects(client.callTool(request, undefined, { signal: cancel.signal, onprogress }));
    t.match(await call("note", { todo: ["Go on"], directory: `${world.root}/work` }), { isError: false });
    t.same(
      [repo.git("show", "--format=", "--name-only"), /Stack-Role/.test(repo.message("HEAD"))],
      ["half.txt", false],
    );
  }),
);

scenario("under --dry-run no call changes anything", (scene) =>
  withClient(scene, ["--dry-run"], async ({ call }) => {
    scene.repo.branches("a");
    scene.t.match(await call("drop", { selectors: ["a"], dryRun: false }), { dryRun: true });
    scene.t.equal(scene.repo.localBranches(), "a main");
  }),
);

scenario("a call that is running when stdin closes gets its reply", async ({ t, repo }) => {
  repo.branches("a");
  const clientInfo = { name: "test", version: "1" };
  const requests = [
    { id: 1, method: "initialize", params: { protocolVersion: "2025-06-18", capabilities: {}, clientInfo } },
    { id: 2, method: "tools/call", params: { name: "reword", arguments: { message: ["New"] } } },
  ];
  const input = requests.map((request) => `${JSON.stringify({ jsonrpc: "2.0", ...request })}\n`).join("");
  const { stdout } = await repo.exec(process.execPath, [BINARY, "mcp"], input);
  t.match(JSON.parse(stdout.trim().split("\n").at(-1)), { id: 2, result: { isError: false } });
});

scenario("the core tools are few and small, and page their diffs", (scene) =>
  withClient(scene, ["--tools", "core"], async ({ tools, call }) => {
    const { t, repo } = scene;
    // JSON of this kind takes more than three characters a token.
    t.ok(tools.length <= 16 && JSON.stringify(tools).length < 15_000);
    repo.branches("a");
    repo.amend("a", { big: "a line of text\n".repeat(3000) });
    const first = await call("diff");
    t.match(first, { page: 1, pages: 3 });
    const rest = await Promise.all([2, 3].map((page) => call("diff", { page })));
    t.equal([first, ...rest].map(({ text }) => text).join(""), (await repo.json("diff")).text);
    t.match(await call("show", { page: 4 }), { error: { message: /no page 4/ } });
    await call("split", { plan: [{ paths: ["big"] }, { name: "b", message: "B" }] });
    t.equal(await repo.shape(), "a<main:A b<a:B");
  }),
);
