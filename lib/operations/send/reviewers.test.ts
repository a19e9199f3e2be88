import { onForges, onGitea } from "../../../fixtures/scenario.ts";

onForges(
  ["github", "gitlab", "gitea", "live"],
  "a reviewer is asked again for new content, and not for a restack",
  async ({ t, repo, forge }) => {
    repo.branches("a", "b");
    const submit = () => repo.stack("submit", "--reviewer", "reviewer");
    await submit();
    forge.review(1, "CHANGES_REQUESTED");
    forge.review(2, "APPROVED");
    const awaited = () => forge.pulls().map(({ reviewers }) => reviewers);
    await submit();
    t.same(awaited(), [[], []]);
    repo.amend("a", { "A.txt": "new\n" });
    await submit();
    t.same(awaited(), [["reviewer"], []]);
    t.notMatch(await submit(), /review-requested/);
  },
);

onGitea("a team is asked, once", async ({ t, repo, forge, refuses }) => {
  repo.branches("a");
  for (const name of ["acme/nobody", "other/core"])
    await refuses(repo, ["submit", "--reviewer", name], 5, /knows no team/);
  await repo.stack("submit", "--reviewer", "acme/core");
  t.same(forge.pull(1).reviewers, ["acme/core"]);
  t.notMatch(await repo.stack("submit", "--reviewer", "acme/core"), /review-requested/);
});

onForges(
  ["bitbucket", "bitbucket-server"],
  "default reviewers are asked, and those who have left are let go",
  async ({ t, repo, forge }) => {
    forge.settings.defaultReviewers = ["author", "reviewer", "teammate"];
    repo.branches("a");
    await repo.stack("submit");
    t.same(forge.pull(1).reviewers, ["reviewer", "teammate"]);
    forge.settings.formerUsers = ["teammate"];
    repo.branches("b");
    t.match(await repo.stack("submit"), /no longer takes teammate as a reviewer, so #1 goes without/);
    t.same([forge.pull(1).reviewers, forge.pull(2).reviewers], [["reviewer"], ["reviewer"]]);
    forge.settings.formerUsers = ["reviewer", "teammate"];
    repo.branches("c");
    await repo.stack("submit");
    t.same(forge.pull(3).reviewers, []);
  },
);
