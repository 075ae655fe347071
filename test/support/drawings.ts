/** SVG files in the manner of each editor. Their ids and class names clash on purpose. */
export const DRAWINGS = {
  illustrator: `<?xml version="1.0" encoding="utf-8"?>
<!-- Generator: Adobe Illustrator 16.0.0, SVG Export Plug-In . <svg> -->
<!DOCTYPE svg PUBLIC "-//W3C//DTD SVG 1.1//EN" "http://www.w3.org/Graphics/SVG/1.1/DTD/svg11.dtd" [
  <!ENTITY ns_svg "http://www.w3.org/2000/svg">
  <!ENTITY st9 "fill:#00F;">
]>
<svg version="1.1" id="Layer_1" xmlns="&ns_svg;" x="0px" y="0px" viewBox="0 0 40 40" style="enable-background:new 0 0 40 40;">
<style type="text/css"><![CDATA[
  .st0{fill:url(#a);}
  .st1,.st2{fill:#F00;}
  .st2{fill:#0A0;}
]]></style>
<linearGradient id="a"><stop offset="0" style="stop-color:#FF0"/><stop offset="1" style="stop-color:#F0F"/></linearGradient>
<path class="st0" d="M0 0h40v10H0z"/><path class="st1" fill="#000" d="M0 10h40v10H0z"/>
<path class="st2 st1" d="M0 20h40v10H0z"/><path class="st1" style="&st9;" d="M0 30h40v10H0z"/>
</svg>`,
  inkscape: `<?xml version="1.0" encoding="UTF-8" standalone="no"?>
<svg width="40" height="40" id="svg1" inkscape:version="1.3" xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"
  xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape" xmlns:sodipodi="http://sodipodi.sourceforge.net/DTD/sodipodi-0.dtd">
<sodipodi:namedview id="base"><inkscape:grid id="grid"/></sodipodi:namedview><metadata id="m">Ada</metadata>
<defs><linearGradient id="a"><stop style="stop-color:#0ff;stop-opacity:1" offset="0"/><stop style="stop-color:#008" offset="1"/></linearGradient>
<linearGradient xlink:href="#a" id="b" x2="0" y2="1"/></defs>
<g inkscape:label="Layer 1"><rect style="fill:url(#b);stroke:#f80;stroke-width:8;-inkscape-stroke:none" width="40" height="40"/></g>
</svg>`,
  figma: `<svg width="40" height="40" viewBox="0 0 40 40" fill="none" xmlns="http://www.w3.org/2000/svg">
<mask id="a" style="mask-type:alpha" maskUnits="userSpaceOnUse" x="0" y="0" width="40" height="40"><path d="M0 0h30v40H0z" fill="#000"/></mask>
<g mask="url(#a)" clip-path="url(#b)"><path d="M0 0h40v40H0z" fill="#A0F"/></g>
<defs><clipPath id="b"><rect width="40" height="20" fill="white"/></clipPath></defs>
</svg>`,
  stylesheet: `<svg id="root" viewBox="0 0 40 40" xmlns="http://www.w3.org/2000/svg" xmlns:l="http://www.w3.org/1999/xlink">
<style>
  :root { --first: #088 } /* path { fill: red } */
  path { fill: var(--first) }
  @media (min-width: 1px) { #root > .st1, #b { fill: #880 } }
  .st0 { animation: tint 1s paused }
  @keyframes tint { from { fill: #f88 } to { fill: #f88 } }
</style>
<defs><path id="a" d="M0 0h40v10H0z"/></defs><use l:href="#a"/><path class="st1" d="M0 10h40v10H0z"/>
<path class="st0" d="M0 20h40v10H0z"/><path id="b" style="fill:#333;transform:translateX(10px)" d="M0 30h40v10H0z"/>
</svg>`,
}
