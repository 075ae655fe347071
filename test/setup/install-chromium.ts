import { execFileSync } from 'node:child_process'
import { existsSync, readFileSync, statSync } from 'node:fs'
import { createRequire } from 'node:module'
import { homedir } from 'node:os'
import { delimiter, dirname, join } from 'node:path'

const commands = ['chromium', 'chromium-browser', 'google-chrome-stable', 'google-chrome', 'chrome']

export async function findOrInstallChromium(): Promise<string> {
  const found = await findChromium()
  if (found) return found
  console.error('The tests need Chrome or Chromium and found neither. Installing Chromium.')
  const advice = 'Install Chrome or Chromium yourself, or set CHROME_BIN to its path.'
  try {
    if (isRootOnDebian()) installWithApt()
    else installWithPlaywright()
  } catch (cause) {
    throw new Error(`Cannot install Chromium. ${advice}`, { cause })
  }
  const installed = await findChromium()
  if (!installed) throw new Error(`Cannot find the Chromium that was just installed. ${advice}`)
  return installed
}

/** The browser's path: CHROME_BIN, else one on PATH, in a usual place, or downloaded by Playwright. */
async function findChromium(): Promise<string | undefined> {
  const chosen = process.env.CHROME_BIN
  if (chosen) {
    const file = [chosen, ...onPath(chosen)].find(isFile)
    if (!file) throw new Error(`CHROME_BIN is "${chosen}", which is not a program. Correct it or unset it.`)
    return file
  }
  const installed = [...commands.flatMap(onPath), ...usualPlaces()].find(isFile)
  if (installed) return installed
  const { chromium } = await import('playwright-core')
  return [chromium.executablePath()].find(isFile)
}

function onPath(command: string): string[] {
  const file = process.platform === 'win32' && !command.endsWith('.exe') ? `${command}.exe` : command
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean)
  return folders.map((folder) => join(folder, file))
}

function usualPlaces(): string[] {
  if (process.platform === 'darwin') {
    return ['/Applications', join(homedir(), 'Applications')].flatMap((folder) =>
      ['Chromium', 'Google Chrome'].map((name) => join(folder, `${name}.app`, 'Contents/MacOS', name)),
    )
  }
  if (process.platform === 'win32') {
    return ['LOCALAPPDATA', 'PROGRAMFILES', 'PROGRAMFILES(X86)']
      .flatMap((variable) => process.env[variable] ?? [])
      .flatMap((folder) => ['Chromium', 'Google/Chrome'].map((name) => join(folder, name, 'Application/chrome.exe')))
  }
  return ['/usr/bin/chromium', '/usr/bin/chromium-browser', '/opt/google/chrome/chrome', '/snap/bin/chromium']
}

function isFile(path: string): boolean {
  return existsSync(path) && statSync(path).isFile()
}

// Debian only: Ubuntu's package installs a snap, which does not run in a container.
function isRootOnDebian(): boolean {
  const release = '/etc/os-release'
  return process.getuid?.() === 0 && isFile(release) && /^ID="?debian"?$/m.test(readFileSync(release, 'utf8'))
}

function installWithApt(): void {
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' }
  execFileSync('apt-get', ['update'], { stdio: 'inherit', env })
  execFileSync('apt-get', ['install', '--yes', '--no-install-recommends', 'chromium'], { stdio: 'inherit', env })
}

function installWithPlaywright(): void {
  const cli = join(dirname(createRequire(import.meta.url).resolve('playwright-core/package.json')), 'cli.js')
  // Only root can add the system libraries that the download needs.
  const libraries = process.getuid?.() === 0 ? ['--with-deps'] : []
  execFileSync(process.execPath, [cli, 'install', '--no-shell', ...libraries, 'chromium'], { stdio: 'inherit' })
}
