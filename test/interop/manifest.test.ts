import { execFileSync } from 'node:child_process'
import { expect, test } from 'vitest'
import { deployed } from '../support/releases.ts'

// With no environment and only a folder, as a Rails app in production has it.
const READER = `
  manifest = Sprockets::Manifest.new(nil, ARGV[0])
  puts JSON.generate(manifest.assets.to_h { |name, file|
    [name, manifest.files[file].merge('file' => file, 'source' => manifest.find_sources(name).first)]
  })`

test("Sprockets finds the manifest, and through it the current release's files", async () => {
  const app = deployed({ 'assets/app.css': 'a { background: url(i/logo.png) }' }, { manifests: { sprockets: true } })
  await app.deploy(1)
  await app.deploy(2)
  await app.clean({ keep: 0, age: 0 })
  const output = execFileSync('ruby', ['-rjson', '-rsprockets', '-e', READER, app.out('')], { encoding: 'utf8' })
  const read = JSON.parse(output)
  expect(Object.keys(read)).toEqual(['app.css', 'app.js', 'i/logo.png'])
  for (const name of Object.keys(read)) {
    const { file, size, checksum, integrity } = app.manifest().assets[name]
    expect(read[name]).toMatchObject({
      logical_path: name,
      file,
      size,
      digest: checksum,
      integrity,
      source: app.read(name),
    })
  }
})
