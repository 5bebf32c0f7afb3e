/** Users' text: decoding it, echoing it safely, and saying what is wrong with it. */
@NullMarked
package io.queuecast.agent.text;

import org.jspecify.annotations.NullMarked;
