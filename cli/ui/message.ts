import { textOf } from "../../lib/model/commits/stamp.ts";
import { selectedPatch } from "../../lib/session/editing.ts";
import { look } from "../../lib/session/view.ts";
import { defineCommand } from "../command.ts";
import { selector } from "../parameters.ts";
import type { Message } from "./protocol.ts";

/** `show` follows the user's `format.pretty`, so a message read from it could lose its body when reworded. */
export const message = defineCommand({
  name: "message",
  group: "Walk and look",
  summary: "Read a patch's message",
  description: "The text that `reword` would open in an editor.",
  examples: [],
  parameters: selector("The patch; by default the one at HEAD"),
  changes: "nothing",
  async run(session, args): Promise<Message> {
    const patch = await selectedPatch(session, (await look(session)).graph, args.selector);
    return { version: 1, text: textOf(patch.commit) };
  },
  render: ({ text }) => [text],
});
