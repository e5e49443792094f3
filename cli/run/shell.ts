/** Some text as one word of a POSIX shell. */
export const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

/** The same, with quotes only where they are needed. */
export const pasteable = (word: string): string => (/^[\w./:=@+,-]+$/.test(word) ? word : quoted(word));
