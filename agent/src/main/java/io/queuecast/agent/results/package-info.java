/** What the pipeline has found, as scrapes and requests read it. */
@NullMarked
package io.queuecast.agent.results;

import org.jspecify.annotations.NullMarked;
