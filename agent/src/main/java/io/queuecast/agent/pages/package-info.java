/** The web pages, each one file that needs no network. */
@NullMarked
package io.queuecast.agent.pages;

import org.jspecify.annotations.NullMarked;
