import { test } from "vitest";
import { expectSameUnder, LEVELS } from "../equivalence/levels.js";
import { NODES } from "./hosts.js";

test.for(Object.entries(LEVELS))(
  "recording %s changes nothing in generated programs with TypeScript's casts",
  ([, flags]) => expectSameUnder(flags, { closing: " as any)", node: NODES[24], extension: "cts" }),
);
