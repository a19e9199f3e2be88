import kleur from "kleur";
import { why } from "../../lib/operations/look/why.ts";
import { printable } from "../../lib/text/printable.ts";
import { defineCommand } from "../command.ts";
import { selector } from "../parameters.ts";
import { prose, table } from "../render/prose.ts";

export default defineCommand({
  name: "why",
  group: "Recover",
  summary: "Say what each branch is taken for, and why",
  description:
    "Gives each branch's role (`trunk`, `base`, `layer`, `theirs` or `bookmark`), the evidence for it, and the command that changes it. Only a layer is ever rewritten or pushed. With no selector it covers the current stack, or every branch when you are in none.",
  examples: [
    ["why develop", "why a branch is built on and never pushed"],
    ["why --all", "every branch"],
  ],
  parameters: {
    ...selector("A branch, here or on the remote, or a patch"),
    all: { type: "boolean", describe: "Every branch" },
    forge: { type: "boolean", describe: "Also ask the forge how branches are used" },
  },
  changes: "nothing",
  run: why,
  render: ({ branches }) =>
    table(
      branches.flatMap(({ name, role, reason, hint }) => [
        [kleur.bold(printable(name)), role, prose(reason)],
        ["", "", kleur.dim(prose(hint))],
      ]),
    ),
});
