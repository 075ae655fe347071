// Chromium as the judge of whether two stylesheets mean the same.

/** Shows the same elements under each stylesheet, and lists the computed values that differ, custom properties too. */
export function differences(page, { source, built, html, width = 800 }) {
  return page.evaluate(
    async ({ source, built, html, width }) => {
      const show = async (css) => {
        const frame = document.body.appendChild(document.createElement('iframe'))
        // Side by side they would not both be in view, and Chromium draws only what is.
        frame.style.cssText = `position: fixed; inset: 0; width: ${width}px; height: 600px`
        const loaded = new Promise((resolve) => frame.addEventListener('load', resolve))
        frame.srcdoc = `<!doctype html><html lang="en"><meta name="color-scheme" content="dark"><body>${html}`
        await loaded
        const sheet = new frame.contentWindow.CSSStyleSheet()
        sheet.replaceSync(css)
        frame.contentDocument.adoptedStyleSheets = [sheet]
        return frame
      }
      const customNames = [...new Set(source.match(/--[\w-]+(?=\s*:)/g))]
      // Chromium gives a custom property's text as it was written. These are spellings of the same tokens.
      const canonical = (text) =>
        text
          .replace(/url\(\s*(["'])([^"'()\s]*)\1\s*\)/g, 'url($2)')
          .replace(/\\([\da-f]{1,6}) ?/gi, (_, hex) => String.fromCodePoint(Number.parseInt(hex, 16)))
          .replace(/\/\*.*?\*\//gs, ' ')
          .replace(/\\?["']/g, '"')
          .replace(/\s+/g, ' ')
          .replace(/ ?, ?/g, ',')
          .trim()

      const frames = await Promise.all([source, built].map(show))
      const elements = frames.map((frame) => [...frame.contentDocument.querySelectorAll(':root, body, body *')])
      const found = []
      let compared = 0
      await new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve)))
      for (const { contentDocument } of frames) {
        for (const animation of contentDocument
          .getAnimations()
          .filter(({ timeline }) => timeline === contentDocument.timeline)) {
          // Adopting the sheet starts transitions, at a moment that differs between the frames.
          if (animation.transitionProperty) {
            animation.finish()
            continue
          }
          animation.pause()
          animation.currentTime = 100
        }
      }
      for (const [index, element] of elements[0].entries()) {
        for (const pseudo of [null, '::before', '::after', '::placeholder']) {
          const [before, after] = elements.map((list, side) =>
            frames[side].contentWindow.getComputedStyle(list[index], pseudo),
          )
          const isAbsent =
            pseudo === '::placeholder' ? !element.placeholder : before.content === 'none' && after.content === 'none'
          if (pseudo && isAbsent) continue
          // Custom properties are inherited, so they are read where a rule can have set them.
          const customs = element.dataset.custom === undefined && index > 1 ? [] : customNames
          for (const name of [...before, ...customs]) {
            const [was, is] = [before.getPropertyValue(name), after.getPropertyValue(name)]
            compared++
            if (was === is || (name.startsWith('--') && canonical(was) === canonical(is))) continue
            found.push(`${element.cloneNode().outerHTML}${pseudo ?? ''}, ${name}: ${was} became ${is}`)
          }
        }
      }
      for (const frame of frames) frame.remove()
      return { found: found.slice(0, 8), compared }
    },
    { source, built, html, width },
  )
}

/** Markup in which the selectors of a stylesheet find something: nested elements for each, from its types and classes. */
export function markupFor(page, css) {
  return page.evaluate((css) => {
    const sheet = new CSSStyleSheet()
    sheet.replaceSync(css)
    const selectors = new Map()
    const visit = (rules) => {
      for (const rule of rules) {
        const setsCustom = [...(rule.style ?? [])].some((name) => name.startsWith('--'))
        for (const selector of rule.selectorText?.split(/(?<!\\),(?![^(]*\))/) ?? []) {
          const plain = selector
            .replace(/:(where|is)\(([^,()]*)[^()]*\)/g, '$2')
            .replace(/(?<!\\)::?[\w-]+(\([^()]*\))?/g, '')
            .trim()
          selectors.set(plain, selectors.get(plain) || setsCustom)
        }
        visit(rule.cssRules ?? [])
      }
    }
    visit(sheet.cssRules)
    const root = document.createElement('div')
    for (const [selector, setsCustom] of selectors) {
      let parent = root.appendChild(document.createElement('div'))
      // Each stands alone, so one box of another size does not move all that follow.
      parent.style.cssText = 'contain: strict; position: absolute; width: 100%; height: 100px'
      let previous = parent
      for (const [, combinator, compound] of selector.matchAll(/([+~]?)\s*((?:\\.|\[[^\]]*\]|[^\s>+~])+)/g)) {
        const type = /^(?!html|body|script|style|template|iframe|plaintext|textarea|title|noscript)[a-z][a-z\d]*/.exec(
          compound,
        )?.[0]
        const element = document.createElement(type ?? 'div')
        for (const [, name] of compound.replace(/\[[^\]]*\](?<!\\\])/g, '').matchAll(/\.((?:\\.|[\w-])+)/g))
          element.classList.add(name.replaceAll('\\', ''))
        for (const [, name, value = ''] of compound.matchAll(/(?<!\\)\[([a-z-]+)(?:\W?="([^"]*)")?/g))
          element.setAttribute(name, value)
        if (type === 'input') element.placeholder = 'x'
        if (!combinator) parent = previous
        previous = parent.appendChild(element)
      }
      if (setsCustom) previous.dataset.custom = ''
    }
    return root.innerHTML
  }, css)
}
