/**
 * A string literal on one line, which may stand in a `<script>`.
 * In markup, a string may hold nothing that the host would read first: quotes, braces, tags and entities, or the `;` and
 * spaces by which Vue tells one kind of expression from another.
 */
export function stringText(value: string, isInMarkup: boolean): string {
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  if (isInMarkup) return `\`${value.replace(/[^\w.,:/[\]()-]/g, escape)}\``;
  return JSON.stringify(value).replace(/[<\u2028\u2029]/g, escape);
}
