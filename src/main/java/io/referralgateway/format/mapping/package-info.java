/**
 * Code tables and field rules: the built-in ones from mappings/, and those that a site or one
 * partner overrides.
 */
@NullMarked
package io.referralgateway.format.mapping;

import org.jspecify.annotations.NullMarked;
