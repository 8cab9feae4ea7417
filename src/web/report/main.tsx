import { render, type VNode } from 'preact';
import { Frame, type Tab } from '../parts/frame.js';
import { NotFound, Pending } from '../parts/layout.js';
import { request } from '../parts/load.js';
import { href, useRoute } from '../parts/route.js';
import { CellView } from './cell.js';
import { useChunk, type ViewProps } from './chunk.js';
import { CoverageView } from './coverage-tree.js';
import { FunctionsView } from './functions.js';
import { LogView } from './log.js';
import { OverviewView } from './overview.js';
import { PlatformLinesView } from './platform-lines.js';
import { ofSource } from './source.js';
import { TestView } from './test.js';
import { TestsView } from './tests.js';

const VIEWS = new Map<string, (props: ViewProps) => VNode>([
  ['', OverviewView],
  ['tests', TestsView],
  ['test', TestView],
  ['cell', CellView],
  ['log', LogView],
  ['coverage', ofSource(CoverageView)],
  ['platform-only', ofSource(PlatformLinesView)],
  ['untested', ofSource(FunctionsView)],
]);

function App(): VNode {
  const route = useRoute();
  const loading = useChunk('overview');
  const overview = loading.data;
  const source = overview?.sources.find(({ php }) => php === route.path[0]) ?? overview?.sources[0];
  const ofCoverage = (label: string, view: string): Tab[] =>
    source ? [{ label, href: href([view, source.php]), views: [view] }] : [];
  const tabs: Tab[] = [
    { label: 'Overview', href: '#/', views: ['', 'cell', 'log'] },
    { label: 'Tests', href: '#/tests', views: ['tests', 'test'] },
    ...ofCoverage('Coverage', 'coverage'),
    ...ofCoverage('Platform-only', 'platform-only'),
    ...ofCoverage('Untested', 'untested'),
  ];
  const View = VIEWS.get(route.view);
  return (
    <Frame route={route} tabs={tabs}>
      {!overview ? (
        <Pending of={loading} />
      ) : View ? (
        <View overview={overview} route={route} />
      ) : (
        <NotFound what="such view" />
      )}
    </Frame>
  );
}

void request('overview').then(() => render(<App />, document.body));
