package io.queuecast;

import java.lang.annotation.Documented;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;

/**
 * Marks a package that is not exported, or a member that is public only so that such a package can
 * use it. Either may change in any release. All else that is public keeps working.
 *
 * <p>The jar has no module descriptor that could enforce this, as EJML's jars share packages and so
 * cannot be modules.
 */
@Documented
@Retention(RetentionPolicy.CLASS)
public @interface Internal {}
