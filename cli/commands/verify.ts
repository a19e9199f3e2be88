import { text } from "node:stream/consumers";
import { installGate } from "../../lib/gate/install-gate.ts";
import { preReceive } from "../../lib/gate/pre-receive.ts";
import { inVerifySession, verify } from "../../lib/gate/verify.ts";
import { StackError } from "../../lib/model/stack-error.ts";
import { defineCommand } from "../command.ts";
import { renderVerify } from "../render/reviews.ts";

export default defineCommand({
  name: "verify",
  group: "Agents and review",
  summary: "Check that patches have the approvals that trunk requires",
  description:
    "Checks each commit that HEAD, or the range, would bring to trunk against trunk's `.gitstack` and `.gitstack-signers`. It needs no forge and no private key. Exits with 1 if an approval is missing, stale or untrusted, or if a merge has changes of its own.\n\nAs a server's hook it rejects such pushes to trunk, and forced ones and deletions too. Review branches stay free.",
  examples: [
    ["verify", "could HEAD land?"],
    ["verify main..origin/topic", "could this range?"],
    ["verify --install /srv/app.git", "gate a bare repository"],
  ],
  parameters: {
    range: { type: "string", positional: true, describe: "A revision, or from..to; by default HEAD" },
    target: { type: "string", value: "branch", describe: "Go by what this branch requires" },
    preReceive: { type: "boolean", describe: "Judge a push, as Git's pre-receive hook" },
    install: { type: "string", value: "bare repo", describe: "Install that hook there" },
  },
  changes: "local",
  async runAnywhere(args, surroundings) {
    const modes = [args.range ?? args.target, args.install, args.preReceive || undefined];
    if (modes.filter((mode) => mode !== undefined).length > 1) {
      throw new StackError("usage", "--pre-receive and --install each stand alone.", [
        "`git stack verify -h` shows each form.",
      ]);
    }
    if (args.install !== undefined) return installGate(surroundings, args.install, process.argv.slice(0, 2));
    if (!args.preReceive) return inVerifySession(surroundings, (session) => verify(session, args));
    if (!surroundings.ownsStdio || process.stdin.isTTY) {
      throw new StackError("usage", "--pre-receive is for Git to run, with a push on stdin.", [
        "`git stack verify --install <bare repo>` sets that up.",
      ]);
    }
    const updates = await text(process.stdin);
    return inVerifySession(surroundings, (session) => preReceive(session, updates));
  },
  render: (report, { width }, args) => renderVerify(report, width, args.preReceive === true),
  fails: ({ ok }) => !ok,
});
