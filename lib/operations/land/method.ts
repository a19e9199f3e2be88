import type { Repository } from "../../git/repository.ts";
import { MERGE_METHODS, type MergeMethod } from "../../model/merge-rules.ts";

export const LAND_METHOD = "stack.landMethod";

export function configuredMethod({ config }: Repository): MergeMethod | undefined {
  return config.oneOf(LAND_METHOD, MERGE_METHODS);
}
