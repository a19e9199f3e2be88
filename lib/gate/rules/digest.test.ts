import t from "tap";
import { splitLines } from "../../model/commits/hunks.ts";
import { toBytes } from "../../model/commits/ids.ts";
import { digestOf } from "./digest.ts";

function inserting(before: string, at: number, message = "A\n"): string {
  const lines = splitLines(before);
  const start = Math.max(0, at - 1);
  const removed = Math.min(lines.length, at + 1) - start;
  const file = {
    path: toBytes("file"),
    before: { mode: "100644", oid: "1" },
    after: { mode: "100644", oid: "2" },
    text: { before, after: lines.toSpliced(at, 0, "new\n").join("") },
    hunks: [{ start, removed, newStart: start, added: removed + 1 }],
  };
  return digestOf({ message: toBytes(message) }, [file]);
}

t.test("no two places in a file share a digest, however it repeats itself", async (t) => {
  const files = Array.from({ length: 3 ** 7 }, (_, number) => number.toString(3).replace(/./g, "$&\n"));
  const clashes = files.filter((file) => {
    const places = splitLines(file).length + 1;
    return new Set(Array.from({ length: places }, (_, at) => inserting(file, at))).size < places;
  });
  t.same(clashes, []);
});

t.test("stamps and tags are no part of the message", async (t) => {
  const stamped = "[a] [b] A\n\nPatch-Id: kkkkkkkkkkkkkkkk\nStack-Branch: a\n";
  t.equal(inserting("x\n", 0, stamped), inserting("x\n", 0, "A"));
  t.not(inserting("x\n", 0, "A \n"), inserting("x\n", 0));
});

t.test("version 1 stays as it is, or every recorded verdict would go stale", async (t) => {
  t.equal(inserting("f\nx\nx\nx\n", 3), "80a5f24e6acfe878799698178ab6ac561c1a520232526734af2a3f3074ed36e5");
});
