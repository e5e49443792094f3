import { readFileSync } from "node:fs";
import { deserialize, serialize } from "node:v8";
import { problemOf } from "../report/errors.js";
import { analyze, type AnalysisInput } from "./analyze.js";

function reply(): object {
  try {
    return { analysis: analyze(deserialize(readFileSync(0)) as AnalysisInput) };
  } catch (error) {
    return { problem: problemOf(error) };
  }
}

process.stdout.write(serialize(reply()));
