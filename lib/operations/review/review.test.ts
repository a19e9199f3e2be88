import { onForges, onGitHub } from "../../../fixtures/scenario.ts";
import { ALL_FORGES } from "../../../fixtures/world.ts";

const numbered = (...words) => `${words.join("\n")}\n`;
const reasonsIn = (stacks) =>
  stacks.map((stack) => stack.map(({ number, reason }) => `${number} ${reason}`).join(", "));

/** A teammate's stack x, y, with pull requests 1 and 2. */
async function theirStack({ world, forge }) {
  const teammate = world.clone();
  teammate.branches("x", "y");
  await teammate.stack("push");
  for (const [head, base] of [
    ["x", "main"],
    ["y", "x"],
  ])
    forge.open({ head, base, title: head.toUpperCase(), author: "teammate" });
  return teammate;
}

onForges(
  ALL_FORGES,
  "a review is read, found in the code, and answered",
  async ({ t, repo, forge, kind, refuses }) => {
    repo.git("switch", "-c", "a");
    repo.commit("Words", { "words.txt": numbered("one", "two", "three", "four") });
    repo.branches("b");
    await repo.stack("submit");
    forge.addThread(1, { path: "words.txt", line: 3, body: "Why three?\n\u001b[2J" });
    forge.addThread(2, { path: "B.txt", line: 1, body: "Settled", resolved: true });
    forge.addComment(2, "Nice");
    forge.review(1, "CHANGES_REQUESTED", "reviewer", "Not yet");
    forge.setChecks(2, "FAILURE");
    repo.stage({ "words.txt": numbered("zero", "one", "two", "three", "four") });
    await repo.stack("amend", "1");
    await repo.stack("submit");
    forge.setChecks(2, "FAILURE");

    const read = async (...args) => (await repo.json("comments", ...args)).pulls;
    const [first, second] = await read();
    t.match(first, {
      layer: "a",
      reviews: [{ author: /reviewer/, verdict: "changes-requested" }],
      threads: [
        {
          line: 3,
          code: "one\ntwo\nthree",
          now: { path: "words.txt", line: 4, fate: "same", patch: { index: 1, subject: "Words" } },
        },
      ],
    });
    t.same([first.comments, second.threads], [[], []], "neither the list of revisions nor what is resolved");
    t.match(second, {
      comments: [{ comments: [{ body: "Nice" }] }],
      failingChecks: [{ name: /\w/, url: /^https:/ }],
    });
    t.equal((await read("b", "--all"))[0].threads.length, kind === "live" ? 0 : 1);
    const text = await repo.stack("comments");
    t.match(text, /words.txt:4 in patch 1 "Words"\n +│ one\n +│ two\n +│ three\n.*\n +> Why three\?/);
    t.notOk(text.includes("\u001b"));

    const { handle } = first.threads[0];
    forge.fail({ on: "mutation", fault: "502-after" });
    t.match(await repo.stack("comments", "--reply", handle, "-m", "/close it is"), `Replied to ${handle}.`);
    t.match(await repo.stack("comments", "--reply", handle, "-m", "/close it is"), "already");
    await repo.stack("comments", "b", "-m", "Thanks");
    const after = await read();
    t.same(
      after[0].threads.map(({ comments }) => comments.slice(1).map(({ body }) => body)),
      [["/close it is"]],
    );
    t.same(
      after[1].comments.map(({ comments }) => comments[0].body),
      ["Nice", "Thanks"],
    );
    await refuses(repo, ["comments", "--resolve", after[1].comments[0].handle], 5, /has nothing to resolve/);
    await refuses(repo, ["comments", "--resolve", "1.00000"], 5, /There is no thread/);
    if (kind === "gitea" || kind === "live")
      await refuses(repo, ["comments", "--resolve", handle], 5, /cannot resolve a thread through its API/);
    else {
      await repo.stack("comments", "--resolve", handle);
      t.match((await read("a"))[0], { threads: { length: 0 }, resolved: 1 });
    }
  },
);

onForges(
  ALL_FORGES,
  "a reviewer goes from the inbox to a verdict, for the head that was fetched",
  async (scene) => {
    const { t, repo, world, forge, refuses } = scene;
    const teammate = await theirStack(scene);
    const waiting = async () => reasonsIn((await repo.json("inbox")).toReview);
    t.same(await waiting(), []);
    for (const number of [1, 2]) forge.askForReview(number, "author");
    t.same(await waiting(), ["1 review-asked, 2 review-asked"]);
    await refuses(repo, ["review", "#2", "--forge", "--approve"], 8, /a head that you have not fetched/);
    const diff = await repo.stack("diff", "#2");
    t.ok(diff.includes("+Y") && !diff.includes("+X"));
    t.match(await repo.stack("show", "#1"), /\+X/);
    t.match(await repo.stack("review", "#2", "--forge", "--approve"), /Approved [#!]2/);
    await repo.stack("review", "#1", "--forge", "--request-changes", "-m", "Rename it");
    t.match(await repo.stack("comments", "#1"), /asked for changes[\s\S]*> Rename it/);
    t.same(await waiting(), []);

    world.commitOnRemote("main", "T");
    teammate.stage({ "X.txt": "renamed\n" });
    await teammate.stack("amend", "1");
    await teammate.stack("restack", "--trunk");
    await teammate.stack("push");
    for (const number of [1, 2]) forge.diff(number);
    t.same(await waiting(), ["1 changed-since-review"], "the layer above was only restacked");
    await refuses(repo, ["review", "#1", "--forge", "--approve"], 8, /a head that you have not fetched/);
    t.match(
      await repo.followHint(
        { output: (await repo.stack("inbox")).replace(/git stack .*/, "`$&`") },
        /since-review/,
      ),
      { stdout: /\+renamed/ },
    );
    await repo.stack("review", "#1", "--forge", "--approve");
    t.match((await repo.json("comments", "#1")).pulls[0].reviews, [{ verdict: "approved" }]);
  },
);

onForges(
  ALL_FORGES,
  "the inbox has my own that wait for me, and others' cost no request",
  async ({ t, repo, world, forge }) => {
    repo.branches("a", "b", "c", "d");
    await repo.stack("submit");
    forge.review(1, "APPROVED");
    forge.review(2, "CHANGES_REQUESTED");
    forge.setChecks(3, "FAILURE");
    const cost = async () => {
      const before = forge.requests.length;
      const { mine } = await repo.json("inbox");
      t.same(reasonsIn(mine), ["1 ready, 2 changes-requested, 3 checks-failing"]);
      t.same(mine[0][0].next, ["land", "a"]);
      return forge.requests.length - before;
    };
    const alone = await cost();
    const teammate = world.clone();
    for (const head of ["p", "q", "r"]) {
      teammate.branches(head);
      teammate.git("push", "-q", "origin", head);
      forge.open({ head, base: "main", title: head, author: "teammate" });
    }
    t.equal(await cost(), alone);
  },
);

onGitHub(
  "checkout and get bring a pull request with those above it, and a stale branch blocks a verdict",
  async (scene) => {
    const { t, repo, refuses } = scene;
    const teammate = await theirStack(scene);
    await repo.stack("checkout", "#1");
    t.same([repo.git("branch", "--show-current"), repo.localBranches()], ["x", "main x y"]);
    teammate.stage({ "X.txt": "new\n" });
    await teammate.stack("amend", "1");
    await teammate.stack("push");
    repo.git("fetch");
    const refusal = await refuses(
      repo,
      ["review", "--forge", "--approve"],
      8,
      /has been pushed to since you got x/,
    );
    await repo.followHint(refusal, /get/);
    t.match(await repo.stack("review", "--forge", "--approve"), /Approved #1/);
    await refuses(repo, ["review"], 5, /--forge --approve/);
  },
);

onGitHub(
  "a thread follows its line through an edit, a rename and a move to another layer",
  async ({ t, repo, forge }) => {
    repo.branches("a");
    repo.commit("Words", { "words.txt": numbered("one", "let two = 2", "three", "four", "five", "six") });
    repo.branches("b");
    await repo.stack("submit");
    for (const line of [2, 4, 6]) forge.addThread(1, { path: "words.txt", line, body: "Why?" });
    repo.stage({
      "words.txt": null,
      "moved.txt": numbered("zero", "one", "let two = 22", "three", "five", "six"),
    });
    await repo.stack("amend", "2");
    await repo.stack("move", "2", "--after", "3");
    const { threads } = (await repo.json("comments", "a")).pulls[0];
    t.same(
      threads.map(({ now }) => `${now.path}:${now.line} ${now.fate} ${now.patch?.layer}`),
      ["moved.txt:3 edited b", "moved.txt:4 gone undefined", "moved.txt:6 same b"],
    );
  },
);
