import { render, type VNode } from 'preact';
import { Frame, type Tab } from '../parts/frame.js';
import { NotFound, Pending } from '../parts/layout.js';
import { request } from '../parts/load.js';
import { useRoute } from '../parts/route.js';
import { BadgesView } from './badges.js';
import { useChunk, type ViewProps } from './chunk.js';
import { NightView } from './night.js';
import { NightsView } from './nights.js';
import { OverviewView } from './overview.js';
import { TestView } from './test.js';
import { TestsView } from './tests.js';

const VIEWS = new Map<string, (props: ViewProps) => VNode>([
  ['', OverviewView],
  ['nights', NightsView],
  ['night', NightView],
  ['tests', TestsView],
  ['test', TestView],
  ['badges', BadgesView],
]);

const TABS: readonly Tab[] = [
  { label: 'Overview', href: '#/', views: [''] },
  { label: 'Nights', href: '#/nights', views: ['nights', 'night'] },
  { label: 'Tests', href: '#/tests', views: ['tests', 'test'] },
  { label: 'Badges and feed', href: '#/badges', views: ['badges'] },
];

function Site(): VNode {
  const [route, loading] = [useRoute(), useChunk('overview')];
  const View = VIEWS.get(route.view) ?? (() => <NotFound what="such view" />);
  return (
    <Frame route={route} tabs={TABS}>
      {loading.data ? <View overview={loading.data} route={route} /> : <Pending of={loading} />}
    </Frame>
  );
}

void request('overview').then(() => render(<Site />, document.body));
