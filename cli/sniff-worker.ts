import { workerData, type MessagePort } from "node:worker_threads";
import { fileMayMention } from "./sniff.js";

const port = workerData as MessagePort;

function needsALook(path: string): boolean {
  try {
    return fileMayMention(path);
  } catch {
    // The main thread meets the same error, and reports it.
    return true;
  }
}

port.on("message", (paths: string[]) => port.postMessage(paths.filter(needsALook)));
