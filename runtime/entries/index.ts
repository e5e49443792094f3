import { api as own } from "./api.js";
import { share } from "./share.js";
import type { Dbg, FormatDbg, Show } from "../types.js";

export type { Dbg, DbgRecord, Field, FieldRule, Options, Printer, Shape } from "../types.js";

const api = share(own);

/** Prints each argument with its location, source text and type, and gives back the last. */
export const dbg: Dbg = api.dbg;

/** Prints strings as they are, JSON text re-indented and other values as indented JSON. Gives back the last. */
export const pretty_dbg: Show = api.pretty_dbg;

/** Prints a message: `format_dbg("x = {}, y = {y:>5}", x)`. */
export const format_dbg: FormatDbg = api.format_dbg;
