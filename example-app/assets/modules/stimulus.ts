import { Application } from '@hotwired/stimulus'

/** One for the page, which main.ts and the partials' scripts share. */
export const application = Application.start()
