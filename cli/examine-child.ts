import { readFileSync } from "node:fs";
import { deserialize, serialize } from "node:v8";
import { problemOf } from "./errors.js";
import { examine, type Question } from "./examine.js";

function reply(): object {
  try {
    return { answer: examine(deserialize(readFileSync(0)) as Question) };
  } catch (error) {
    return { problem: problemOf(error) };
  }
}

process.stdout.write(serialize(reply()));
