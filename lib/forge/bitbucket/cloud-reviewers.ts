import type { Access } from "../forge.ts";
import type { CloudApi } from "./cloud-api.ts";
import { type Account, type PullJson, personOf } from "./cloud-json.ts";

/** One reviewer who has left makes the whole write fail, and the refusal does not say who. A refused write changes nothing. */
export async function sendWithReviewers(
  api: CloudApi,
  { note }: Access,
  method: string,
  path: string,
  data: object,
  all: readonly Account[],
): Promise<PullJson> {
  const attempt = async (some: readonly Account[]) => {
    const reviewers = some.map(({ uuid }) => ({ uuid }));
    const reply = await api.client.request<PullJson>(method, path, { ...data, reviewers }, [400]);
    if (reply.status !== 400) return reply.body;
    if (some.length > 0 && /reviewer/i.test(JSON.stringify(reply.body))) return undefined;
    throw api.client.refusal(reply);
  };
  const whole = await attempt(all);
  if (whole) return whole;

  const members = await api.members();
  const likely = all.filter(({ uuid }) => members?.some((member) => member.uuid === uuid) ?? true);
  const guesses = [
    ...(likely.length < all.length ? [likely] : []),
    ...likely.map((_, index) => likely.toSpliced(index, 1)),
  ];
  let [kept, json]: [readonly Account[], PullJson | undefined] = [[], undefined];
  for (const guess of guesses) if (!json) [kept, json] = [guess, await attempt(guess)];
  if (!json) {
    // Several have been deactivated. The others are put back one at a time.
    [kept, json] = [[], (await attempt([])) as PullJson];
    const again = `${api.path}/pullrequests/${json.id}`;
    for (const account of likely) {
      const reviewers: { uuid: string }[] = [...kept, account].map(({ uuid }) => ({ uuid }));
      const reply = await api.client.request<PullJson>("PUT", again, { ...data, reviewers }, [400]);
      if (reply.status !== 400) [kept, json] = [[...kept, account], reply.body];
    }
  }
  const names = all.filter((account) => !kept.includes(account)).map((account) => personOf(account).name);
  note(`Bitbucket no longer takes ${names.join(", ")} as a reviewer, so #${json.id} goes without.`);
  return json;
}
