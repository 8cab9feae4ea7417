import type { VNode } from 'preact';
import { Command } from '../parts/controls.js';
import { Heading, Section } from '../parts/layout.js';
import type { ViewProps } from './chunk.js';

export function BadgesView({ overview: { badges, url = new URL('.', location.href).href } }: ViewProps): VNode {
  return (
    <>
      <Heading title="Badges and feed" />
      <p class="meta">
        <a href="feed.xml">An Atom feed of the nights that had news</a>
      </p>
      <Section title="Badges, as Markdown">
        <ul class="card rows badges">
          {badges.map((path) => {
            const label = path.replace(/^badges\/|\.svg$/g, '').replace('/', ' ');
            return (
              <li key={path}>
                <span>
                  <img src={path} alt={label} />
                </span>
                <Command text={`[![${label}](${url}${path})](${url})`} />
              </li>
            );
          })}
        </ul>
      </Section>
    </>
  );
}
