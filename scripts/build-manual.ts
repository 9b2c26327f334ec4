import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { Marked } from 'marked';

const IMAGE_TYPES: Readonly<Record<string, string>> = { '.png': 'image/png', '.svg': 'image/svg+xml' };

function idOf(path: string): string {
  return posix.basename(path, '.md').toLowerCase();
}

/** As GitHub makes them, which is what the pages' links count on. */
function slugOf(heading: string): string {
  return heading
    .toLowerCase()
    .replace(/[^\p{L}\p{N}_ -]/gu, '')
    .replaceAll(' ', '-');
}

function articleOf(path: string): string {
  const beside = (file: string): string => (file ? posix.join(posix.dirname(path), file) : path);
  const marked = new Marked({
    walkTokens(token): void {
      if ((token.type !== 'link' && token.type !== 'image') || URL.canParse(token.href)) return;
      const [file, anchor] = token.href.split('#');
      const type = IMAGE_TYPES[posix.extname(file)];
      // The page's policy allows only images that are written into it.
      if (type) token.href = `data:${type};base64,${readFileSync(beside(file), 'base64')}`;
      else token.href = `#${idOf(beside(file))}${anchor ? `.${anchor}` : ''}`;
    },
    renderer: {
      heading({ tokens, depth, text }): string {
        return `<h${depth} id="${idOf(path)}.${slugOf(text)}">${this.parser.parseInline(tokens)}</h${depth}>\n`;
      },
    },
  });
  return `<article id="${idOf(path)}">${marked.parse(readFileSync(path, 'utf8'))}</article>`;
}

/** The README and docs/ as one page, in the order in which the README last names them. Its styles show one at a time. */
export function manualPage(): string {
  const readme = readFileSync('README.md', 'utf8');
  const pages = readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`)
    .sort((one, other) => readme.lastIndexOf(`(${one})`) - readme.lastIndexOf(`(${other})`));
  const paths = ['README.md', ...pages];
  const titleOf = (path: string): string => /^# (.*)/m.exec(readFileSync(path, 'utf8'))?.[1] ?? idOf(path);
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>bytelane manual</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="manual.css">
<main>${paths.map(articleOf).join('\n')}</main>
<nav aria-label="Pages">${paths.map((path) => `<a href="#${idOf(path)}">${titleOf(path)}</a>`).join('')}</nav>
</html>
`;
}
