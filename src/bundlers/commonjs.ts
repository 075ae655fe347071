import { posix } from 'node:path'
import { allInOrder } from '../base/lists.ts'
import type { BundleConfig } from '../config/bundles.ts'
import type { Step } from '../core/step.ts'
import { compileMember } from '../plugin-host/code-hooks.ts'
import type { Member } from '../plugin-host/member.ts'
import { join, mapOf } from '../source-maps/code.ts'

// Runs in the browser, so it is ES5. All bundles on a page share the registry that the first one creates.
const RUNTIME = `(function (window) {
  if (window.require && window.require.register) return;
  var outer = window.require, registered = Object.create(null);

  function find(name, from) {
    var parts = /^\\.\\.?(\\/|$)/.test(name) ? from.split('/').slice(0, -1) : [];
    name.replace(/\\.(js|ts|coffee)$/, '').split('/').forEach(function (part) {
      if (part === '..') parts.pop();
      else if (part && part !== '.') parts.push(part);
    });
    return registered[parts.join('/')] || registered[parts.concat('index').join('/')];
  }

  function requireFrom(from) {
    return function (name) {
      var found = find(name, from);
      if (!found && outer) return outer.apply(this, arguments);
      if (!found) throw new Error('Cannot find module "' + name + '"' + (from ? ' from "' + from + '"' : ''));
      if (!found.module) {
        var module = (found.module = { id: found.name, exports: {} });
        try {
          found.define.call(module.exports, module.exports, requireFrom(found.name), module);
        } catch (error) {
          found.module = null;
          throw error;
        }
      }
      return found.module.exports;
    };
  }

  window.require = requireFrom('');
  window.require.register = function (names, define) {
    var entry = { name: names[0], define: define };
    names.forEach(function (name) { registered[name] = registered[name] || entry; });
  };
})(window);
`

/** Turns CommonJS modules into classic scripts: a runtime that defines `require`, then one script per module. */
export async function registerModules(step: Step, members: Member[], bundle: BundleConfig): Promise<Member[]> {
  const id = 'commonjs-require.js'
  const code = { code: RUNTIME, file: id }
  const runtime = {
    file: { path: step.project.pathOf(id), name: id },
    code: { ...code, map: { ...mapOf(code), sourcesContent: [RUNTIME] } },
    compiled: true,
  }
  const folders = bundle.directory
    ? [posix.normalize(bundle.directory)]
    : bundle.files.map(({ pattern }) => folderOf(pattern))
  const wrapped = members.map(async (member): Promise<Member> => {
    const compiled = await compileMember(step, member, bundle)
    const name = member.file.name.replace(/\.js$/, '')
    const short = folders.flatMap((folder) =>
      `${name}/`.startsWith(posix.join(folder, '/')) ? posix.relative(folder, name) || [] : [],
    )
    const head = `require.register(${JSON.stringify([...new Set([name, ...short])])}, function (exports, require, module) {\n`
    const body = { ...compiled, code: compiled.code.replace(/^#!/, '//') }
    return { ...member, code: join(compiled.file, [head, body, '\n});']), compiled: true }
  })
  return [runtime, ...(await allInOrder(wrapped))]
}

/** Returns the folder that precedes a pattern's first wildcard. */
function folderOf(pattern: string): string {
  return posix.normalize(pattern.replace(/[^/]*[*?{[].*$/, ''))
}
