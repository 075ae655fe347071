import { Command, InvalidArgumentError, Option } from 'commander'
import { shipped } from '../base/shipped.ts'
import { parseDuration } from '../base/units.ts'
import { LANGUAGES, SCRIPTS, SERVERS, STYLES } from '../commands/init/stack.ts'

/** The commands and their flags. Each command's code loads only when it runs. */
export function createProgram(): Command {
  const { version } = JSON.parse(shipped('package.json')) as { version: string }
  const program = new Command('assets')
    .description('Builds, lists and retires the assets of a server-rendered app.')
    .version(version)
    .exitOverride()
    .showHelpAfterError('Run with --help to see the usage.')

  const command = (name: string, description: string, examples: string[]): Command =>
    program
      .command(name)
      .description(description)
      .option('--root <folder>', "the project's folder (default: the nearest with a config or package.json)")
      .option('--config <file>', 'the config file (default: assets.config.* in the root)')
      .option('--json', 'print the result as JSON')
      .option('--quiet', 'print nothing but errors')
      .addHelpText('after', `\nExamples:\n${examples.map((example) => `  assets ${example}`).join('\n')}`)

  const remote = (subject: Command): Command =>
    subject
      .option('--endpoint <url>', "another service that speaks S3's protocol, such as R2 or MinIO")
      .option('--region <name>', "the bucket's region (default: from the AWS configuration)")

  const writing = command('write', 'build the assets, write them, then switch the manifest', [
    'write',
    'write admin.js',
    'write --dry-run --json',
    'write --from https://example.com/assets',
  ])
  remote(writing)
    .argument('[names...]', 'build only these assets, globs or groups, and keep the rest')
    .option('--no-cache', 'compile everything, and leave the cache alone')
    .option('--explain', 'say why each asset was built again, or cannot be cached')
    .option('--strict', 'fail on a warning, and release nothing')
    .option('--watch', 'write again after each change')
    .option('--dry-run', 'build and report, but write nothing')
    .addOption(new Option('--if-missing', 'do nothing if outDir has a manifest already').conflicts('watch'))
    .option('--from <source>', "bring in the releases of a folder, s3://bucket/path or a site's asset URL")
    .option('--keep <count>', 'releases to bring in besides the current one', wholeNumber, 2)
    .option('--age <time>', 'also bring in those replaced less than this long ago', duration, '1h')
    .option('--require-from', 'fail if the source does not give its releases, instead of warning')
    .option('--no-require-from', 'only warn of that, even with --strict')
    .option('--insecure-http', 'send ASSETS_TOKEN over plain HTTP to any host')
    .action(async (names, flags) => (await import('./write.ts')).run({ ...flags, names }))

  remote(command('clean', 'remove old releases', ['clean', 'clean --keep 5 --age 7d', 'clean s3://bucket/assets']))
    .argument('[target]', 's3://bucket/path, to clean that instead of outDir')
    .option('--keep <count>', 'releases to keep besides the current one', wholeNumber, 2)
    .option('--age <time>', 'also keep those replaced less than this long ago', duration, '1h')
    .option('--all', 'remove everything that "write" made, the cache too')
    .option('--dry-run', 'report, but remove nothing')
    .action(async (target, flags) => (await import('./clean.ts')).run(target, flags))

  command('verify', 'check the written files against the manifest', ['verify', "verify --views 'views/**/*.eta'"])
    .option('--views <glob...>', 'also look in these templates for unknown names, and URLs that lack their fingerprint')
    .option('--plain-urls', "accept such URLs, because the server has plainUrls: 'redirect'")
    .action(async (flags) => (await import('./verify.ts')).run(flags))

  remote(command('publish', 'upload the written release to a bucket', ['publish s3://bucket/assets']))
    .argument('<target>', 's3://bucket/path')
    .option('--dry-run', 'report, but upload nothing')
    .action(async (target, flags) => (await import('./publish.ts')).run(target, flags))

  command('list', "show the assets, or one bundle's sources in order", [
    'list app.js',
    'list --why lib/a.js',
    `list app.js --template '<script src="{path}"></script>'`,
  ])
    .argument('[bundle]', 'a logical name, such as app.js')
    .option('--why <file>', 'show how a file gets into each bundle that holds it')
    .option('--template <text>', 'print this for each source, with {path}, {file} and {name} filled in')
    .action(async (name, flags) => (await import('./list.ts')).run(name, flags))

  command('init', 'make a whole app in an empty folder, or set up the assets of an existing one', [
    'init',
    'init --server express --css tailwind --js htmx',
  ])
    .addOption(new Option('--server <name>', 'the framework').choices(Object.keys(SERVERS)))
    .addOption(new Option('--language <name>', "a new server's language").choices(Object.keys(LANGUAGES)))
    .addOption(new Option('--css <name>', 'the stylesheets').choices(Object.keys(STYLES)))
    .addOption(new Option('--js <name>', 'the scripts').choices(Object.keys(SCRIPTS)))
    .action(async (flags) => (await import('./init.ts')).run(flags))

  command('serve', 'serve the development build without an app', ['serve', 'serve --port 4000'])
    .option('--host <address>', 'the address to listen on', '127.0.0.1')
    .option('--port <number>', 'the port to listen on', port, 3035)
    .option('--allowed-hosts <names...>', 'further hosts that may see sources and errors')
    .action(async (flags) => (await import('./serve.ts')).run(flags))

  return program
}

function wholeNumber(text: string): number {
  if (/^\d+$/.test(text)) return Number(text)
  throw new InvalidArgumentError('It must be a whole number.')
}

function port(text: string): number {
  if (wholeNumber(text) < 2 ** 16) return Number(text)
  throw new InvalidArgumentError('It must be below 65536.')
}

function duration(text: string): string {
  if (parseDuration(text) !== undefined) return text
  throw new InvalidArgumentError('It must be a time such as 30m, 1h or 7d.')
}
