/** The configuration file: its syntax, its units and its errors. */
@NullMarked
package io.queuecast.agent.config;

import org.jspecify.annotations.NullMarked;
