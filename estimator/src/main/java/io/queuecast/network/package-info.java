/** Links, the streams that cross them and the objectives that they must meet. */
@NullMarked
package io.queuecast.network;

import org.jspecify.annotations.NullMarked;
