import { safely } from "../output/print.js";
import { writeRelayed } from "../output/relayed.js";

/** What our tools call, which run only in Node. */
export const forTools = {
  // How a development server writes what a page sends it.
  $relay: (text: unknown, json: unknown) => safely(() => writeRelayed(text, json)),
};
