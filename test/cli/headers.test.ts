import { expect, test } from 'vitest';
import { shell } from '../support/cli.js';

test('finds includes beside the file and in the folders given, and says which type it took', async () => {
  const { stdout, stderr, status } = await shell(`set -e
    mkdir -p src/sub one two
    printf '#include "sub/n.h"\\n#include <word.h>\\nstruct a { char c; };\\nstruct b { word_t v[N]; };' > src/wire.h
    echo '#include "../m.h"' > src/sub/n.h
    echo '#define N 2' > src/m.h
    echo '#include_next <word.h>' > one/word.h
    echo 'typedef short word_t;' > two/word.h
    echo 01000200 | bytelane decode --from hex --layout @src/wire.h --include one --include two
    echo 07 | bytelane convert --from hex --to hex --layout @src/wire.h --type a --into 'struct wide { short c; };'
    bytelane explain --layout @src/wire.h --include nowhere`);
  expect(stdout).toBe('[{"v":[1,2]}]\n0700');
  expect(stderr).toBe(
    'bytelane: reading the type b; choose with --type from a, b\nbytelane: BAD_OPTION: include takes folders, and nowhere is none\n',
  );
  expect(status).toBe(2);
});
