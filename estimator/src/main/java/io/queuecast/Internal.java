package io.queuecast;

import java.lang.annotation.Documented;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;

/**
 * Public only so that another package of queuecast can use it. It may change in any release. All
 * else that is public keeps working.
 */
@Documented
@Retention(RetentionPolicy.CLASS)
public @interface Internal {}
