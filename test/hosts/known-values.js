// Values of real libraries, and how each prints. `code` runs with `dbg` imported, and `text` is all that it prints.

const VUE = 'import * as vue from "vue";';
const MOBX = 'import * as mobx from "mobx";';
const PREACT = 'import { signal, computed, effect } from "@preact/signals-core";';
/** Runs `watch` around a print, then `change`. The effect must not run again, and the next print must be current. */
const unwatched = (watch, change) =>
  `let runs = 0; ${watch}(() => { runs++; dbg(v); }); ${change}; if (runs !== 1) throw new Error("subscribed"); dbg(v); dbg.json(v);`;

export const LIBRARIES = {
  "Vue state": [
    `${VUE} const v = vue.reactive({ list: [1], map: new Map(), n: vue.ref(1) }); ${unwatched("vue.effect", "v.list.push(2); v.map.set(1, 2); v.n++; v.more = 1")}`,
    'Proxy { list: [1], map: Map {}, n: Ref(1) }\nProxy { list: [1, 2], map: Map { 1 => 2 }, n: Ref(2), more: 1 }\n{"list":[1,2],"map":[[1,2]],"n":2,"more":1}',
  ],
  "a Vue array, and a readonly Map": [
    `${VUE} const list = vue.reactive([1]), map = vue.reactive(new Map()), v = [list, vue.readonly(map)]; ${unwatched("vue.effect", "list.push(2); map.set('a', 1)")}`,
    /^\[Proxy \[1\], (Proxy )?Map \{\}\]\n\[Proxy \[1, 2\], (Proxy )?Map \{ "a" => 1 \}\]\n\[\[1,2\],\{"a":1\}\]$/,
  ],
  "Vue computeds": [
    `${VUE} const n = vue.ref(1), a = vue.computed(() => n.value * 2), v = vue.computed(() => a.value + 1); v.value; ${unwatched("vue.effect", "n.value++")} v.value; dbg(v); n.value++; dbg.all(v);`,
    'Computed(3)\nComputed(<stale>)\n"<stale>"\nComputed(5)\nComputed(7)',
  ],
  "Vue's refs to properties": [
    `${VUE} const v = vue.toRefs(vue.reactive({ user: null, inner: vue.ref(5) })); dbg(v);`,
    "{ user: Ref(null), inner: Ref(5) }",
  ],
  "Vue 2.7": [
    `import Vue from "vue2/dist/vue.runtime.common.dev.js"; const n = Vue.ref(1), c = Vue.computed(() => n.value); c.value;
     const v = [Vue.reactive({ list: [1], get own() { return 1; } }), n, c];
     ${unwatched("((work) => Vue.watchEffect(work, { flush: 'sync' }))", "v[0].list.push(2); n.value++")}`,
    /^\[Reactive \{ list: \[1\], own: \[Getter\] \}, Ref\(1\), Computed\(1\)\]\n\[Reactive \{ list: \[1, 2\], own: \[Getter\] \}, Ref\(2\), Computed\(<stale>\)\]/,
  ],
  "a Svelte class": [
    `import * as $ from "svelte/internal/client"; import "svelte/internal/disclose-version";
     class Cart {
       #n = $.state(1);
       get n() { return $.get(this.#n); }
       set n(next) { $.set(this.#n, next, true); }
       #twice = $.derived(() => null.ran);
       get twice() { return $.get(this.#twice); }
       id = 7;
     }
     const v = new Cart(); let runs = 0; dbg.configure({ output() {} });
     $.effect_root(() => { $.render_effect(() => { runs++; dbg(v); }); }); v.n++; $.flush();
     if (runs !== 1) throw new Error("subscribed"); dbg.configure({ output: globalThis.report ? (text) => report(text) : undefined }); dbg(v);`,
    "Cart { n: 2, twice: [Getter], id: 7 }",
  ],
  "what Svelte's state is added to": [
    `import * as $ from "svelte/internal/client"; import "svelte/internal/disclose-version";
     const stateful = (Base) => class Own extends Base { #n = $.state(1); get n() { return $.get(this.#n); } set n(next) { $.set(this.#n, next, true); } };
     const error = new (stateful(Error))("no tea"), map = new (stateful(Map))([["a", 1]]), state = $.proxy({ id: Symbol("id") }); state.id;
     dbg(error); dbg(map); dbg(state);`,
    /no tea[^]*n: 1[^]*\nOwn.*"a" => 1.*n: 1.*\nState \{ id: Symbol\(id\) \}$/,
  ],
  ...Object.fromEntries(
    ["mobx/dist/mobx.cjs.production.min.js", "mobx6", "mobx6/dist/mobx.cjs.production.min.js", "mobx5"].map(
      (name) => [
        name,
        [
          `import * as all from "${name}"; const mobx = all.observable ? all : all.default;
         const v = mobx.observable({ n: 1, get twice() { return this.n * 2; }, map: new Map([["a", 1]]) }); mobx.autorun(() => v.twice);
         ${unwatched("mobx.autorun", "mobx.runInAction(() => { v.n++; v.map.set('a', 2); })")}`,
          /^Observable \{ n: 1, map: ObservableMap \{ "a" => 1 \}, twice: 2 \}\nObservable \{ n: 2, map: ObservableMap \{ "a" => 2 \}, twice: 4 \}/,
        ],
      ],
    ),
  ),
  "React's display names": [
    `import { createElement as h, memo, forwardRef } from "react"; const A = memo(function a() {}), B = forwardRef(function b(_, ref) {});
     A.displayName = "Row"; B.displayName = "Input"; const v = [h(A), h(B)]; dbg(v);`,
    "[<Row />, <Input />]",
  ],
  "a decimal, an id and a date that are only looked at": [
    `import Decimal from "decimal.js"; import { ObjectId } from "bson"; import { DateTime } from "luxon";
     const v = [new Decimal("1.5"), new ObjectId("a".repeat(24)), DateTime.utc(2020, 1, 2)]; dbg.changed(v);`,
    /1\.5,\s+new ObjectId\("a{24}"\),\s+DateTime \{ ts: 2020-01-02T00:00:00.000Z/,
  ],
  "Svelte state": [
    `import * as $ from "svelte/internal/client"; const v = $.proxy({ a: 1, gone: 2, list: [1], inner: { n: 1 } }); v.a;
     ${unwatched("((work) => $.effect_root(() => { $.render_effect(work); }))", "v.a++; delete v.gone; v.list.push(2); v.inner.n++; v.added = 1; $.flush()")} format_dbg("{a}", v);`,
    'State { a: 1, gone: 2, list: [1], inner: { n: 1 } }\nState { a: 2, list: State [1, 2], inner: State { n: 2 }, added: 1 }\n{"a":2,"list":[1,2],"inner":{"n":2},"added":1}\n2',
  ],
  "MobX state": [
    `${MOBX} const v = mobx.observable({ list: [1], map: new Map([["a", 1]]), set: new Set() }); ${unwatched("mobx.autorun", "mobx.runInAction(() => { v.list.push(2); v.map.set('a', 2); v.set.add(1); v.n = 1; })")}`,
    'Observable { list: [1], map: ObservableMap { "a" => 1 }, set: ObservableSet {} }\nObservable { list: [1, 2], map: ObservableMap { "a" => 2 }, set: ObservableSet { 1 }, n: 1 }\n{"list":[1,2],"map":{"a":2},"set":[1],"n":1}',
  ],
  "a MobX store": [
    `${MOBX} class Cart { n = 1; constructor() { mobx.makeAutoObservable(this); } get twice() { return this.n * 2; } toJSON() { return this.n; } }
     const v = new Cart(), stop = mobx.autorun(() => v.twice); ${unwatched("mobx.autorun", "stop(); mobx.runInAction(() => v.n++)")}`,
    "Cart { n: 1, twice: 2 }\nCart { n: 2, twice: <stale> }\n2",
  ],
  "Preact signals": [
    `${PREACT} const n = signal(1), c = computed(() => n.value * 2), v = [n, c]; c.value; ${unwatched("effect", "n.value++")}`,
    '[Signal(1), Computed(2)]\n[Signal(2), Computed(<stale>)]\n[2,"<stale>"]',
  ],
  "the standard's signals": [
    `import { Signal } from "signal-polyfill"; const n = new Signal.State(1), c = new Signal.Computed(() => n.get() * 2), v = [n, c]; c.get();
     let again; ${unwatched("((work) => { const e = new Signal.Computed(work); (again = () => e.get())(); })", "n.set(2); again()")}`,
    '[Signal(1), Computed(2)]\n[Signal(2), Computed(<stale>)]\n[2,"<stale>"]',
  ],
  "Angular signals": [
    `import { signal, computed } from "@angular/core"; const n = signal(1), c = computed(() => n() * 2), v = [n, c]; c();
     let again; ${unwatched("((work) => (again = computed(work))())", "n.set(2); again()")}`,
    '[Signal(1), Computed(2)]\n[Signal(2), Computed(<stale>)]\n[2,"<stale>"]',
  ],
  "a Solid store": [
    `import { createComputed, createRoot } from "solid-js"; import { createStore } from "solid-js/store"; const [v, set] = createStore({ a: { n: 1 } });
     ${unwatched("((work) => createRoot(() => createComputed(work)))", "set('a', 'n', 2); set('b', 1)")}`,
    'Store { a: { n: 1 } }\nStore { a: { n: 2 }, b: 1 }\n{"a":{"n":2},"b":1}',
  ],
  "immer drafts": [
    `import { produce, enableMapSet } from "immer"; enableMapSet(); const base = { list: [1], map: new Map(), same: { n: 1 } }; let kept;
     const next = produce(base, (v) => { v.list.push(2); v.map.set(1, 2); dbg(v); kept = v; }); dbg(kept); if (next.same !== base.same) throw new Error("copied");`,
    "Draft { list: Draft [1, 2], map: Draft Map { 1 => 2 }, same: { n: 1 } }\n<Revoked Proxy>",
  ],
  Immutable: [
    `import { fromJS, Record, Seq, Range } from "immutable"; const v = fromJS({ a: [1] }); dbg(v); dbg.json(v); const w = [Record({ x: 1 }, "Point")(), Range(0, 2), Seq([1]).map(() => { throw new Error("ran"); })]; dbg(w);`,
    'Immutable.Map { "a" => Immutable.List [1] }\n{"a":[1]}\n[Immutable.Point { x: 1 }, Immutable.Range [0, 1], Immutable.Seq { <lazy> }]',
  ],
  "React elements": [
    `import { createElement as h, memo } from "react"; const Memo = memo(function Row() {}); const v = h("ul", { hidden: true, style: { top: 1 } }, [h(Memo, { key: "a", n: 1 })], null, "text"); dbg(v); dbg.json(v.props.children[0]);`,
    '<ul hidden style={{ top: 1 }}><Row key="a" n={1} />text</ul>\n["<Row key=\\"a\\" n={1} />"]',
  ],
  "a Zod error": [
    'import { z } from "zod"; const v = z.number().safeParse("x").error; dbg(v);',
    /^\[?ZodError[^]*expected number, received string/,
  ],
};

/** For Node, Chromium and workerd. */
export const WEB = {
  Headers: [
    'const v = new Headers({ accept: "text/csv" }); dbg(v); dbg.json(v);',
    'Headers { accept: "text/csv" }\n{"accept":"text/csv"}',
  ],
  "a URL": [
    'const v = new URL("https://example.com/?a=1&a=2"); dbg(v, v.searchParams);',
    'URL "https://example.com/?a=1&a=2"\nURLSearchParams { a: ["1", "2"] }',
  ],
  FormData: [
    'const v = new FormData(); v.set("f", new File(["abc"], "a.png", { lastModified: 5 })); dbg(v);',
    'FormData { f: File { name: "a.png", size: 3, type: "", lastModified: 5 } }',
  ],
  "a request and a response": [
    `const a = new Request("https://example.com/", { method: "POST", body: "x" }), b = new Response("y", { status: 404 }); dbg(a, b);
     if ((await a.text()) + (await b.text()) !== "xy") throw new Error("read");`,
    /^Request \{\s+method: "POST",\s+url: "https:..example.com.",\s+headers: Headers \{ "content-type"[^]*bodyUsed: false[^]*\nResponse \{\s+status: 404,/,
  ],
  "an abort": [
    'const v = new AbortController(); v.abort("why"); dbg(v);',
    'AbortController { signal: AbortSignal { aborted: true, reason: "why" } }',
  ],
  "a custom event": [
    'const v = new CustomEvent("saved", { detail: { id: 7 } }); dbg(v);',
    /^CustomEvent \{ type: "saved", target: \w+, detail: \{ id: 7 \} \}$/,
  ],
  "a DOMException": ['const v = new DOMException("stop", "AbortError"); dbg(v);', /^\[?AbortError: stop/],
  "a class with no code of ours": [
    "const v = new TextDecoder(); dbg(v);",
    'TextDecoder { encoding: "utf-8", fatal: false, ignoreBOM: false }',
  ],
  "a stream, left unlocked": [
    "const v = new ReadableStream(); dbg(v); v.getReader();",
    /^ReadableStream \{ locked: false/,
  ],
};

/** For Chromium, jsdom and happy-dom. */
export const DOM = {
  "a form": [
    `const v = document.createElement("form"); v.innerHTML = '<input name="a" value="x"> <input type="checkbox"><!-- c --><p>Hi <b>you</b></p>';
     v.querySelector("input").value = "typed"; v.querySelectorAll("input")[1].checked = true; dbg(v); dbg.json(v.lastChild);`,
    '<form>\n  <input name="a" value="x" .value="typed">\n  <input type="checkbox" .checked=true>\n  <!-- c -->\n  <p>Hi <b>you</b></p>\n</form>\n"<p>Hi <b>you</b></p>"',
  ],
  "white space that counts": [
    `for (const html of ["<p><b>a</b> <i>b</i></p>", "<pre>a  b</pre>", "<textarea>a  b</textarea>"]) {
       const box = document.createElement("div"); box.innerHTML = html; const v = box.firstChild; dbg(v);
     }`,
    "<p><b>a</b> <i>b</i></p>\n<pre>a  b</pre>\n<textarea>a  b</textarea>",
  ],
  "the parts of an element": [
    `const v = document.createElement("p"); v.innerHTML = "a<br>"; v.className = "x y"; v.style.color = "red"; v.dataset.id = "7"; dbg(v.childNodes, v.classList, v.style, v.dataset);`,
    /^NodeList \[#text "a", <br>\]\nDOMTokenList \["x", "y"\]\nCSSStyle\w+ \{ color: "red" \}\nDOMStringMap \{ id: "7" \}$/,
  ],
  "a custom element, whose getters are not run": [
    `window.customElements.define("x-y", class extends window.HTMLElement { get localName() { return this.isMade ? null.ran : "x-y"; } });
     const v = document.createElement("x-y"); v.attachShadow({ mode: "open" }).innerHTML = "<i>in</i>"; v.isMade = true; dbg(v);`,
    "<x-y><#shadow-root><i>in</i></#shadow-root></x-y>",
  ],
  "a long list": [
    `const v = document.createElement("ul"); v.innerHTML = ("<li>" + "<p>a line of some length</p>".repeat(9) + "</li>").repeat(500); dbg(v);`,
    /^<ul>\n {2}<li>\n {4}<p>a line[^]*<li>…<\/li> × \d+\n {2}… 400 more items\n<\/ul>/,
  ],
  "a key press": [
    `const input = document.createElement("input"); input.addEventListener("keydown", (v) => dbg(v));
     input.dispatchEvent(new window.KeyboardEvent("keydown", { key: "a", code: "KeyA", ctrlKey: true }));`,
    'KeyboardEvent { type: "keydown", target: <input>, key: "a", code: "KeyA", ctrlKey: true }',
  ],
  "storage, an address and a form's data": [
    `window.localStorage.setItem("k", "v"); const v = new window.FormData(); v.set("a", "1"); dbg(window.localStorage, window.location, v);`,
    /^Storage \{ k: "v" \}\nLocation "http:..127.0.0.1[:\d]*."\nFormData \{ a: "1" \}$/,
  ],
};
