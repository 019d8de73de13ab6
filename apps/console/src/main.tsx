import { render } from 'preact';
import { followLinks } from './core/router.js';
import { App } from './shell/app.js';
import { applyTheme } from './shell/theme.js';

applyTheme();
followLinks();
render(<App />, document.body);
