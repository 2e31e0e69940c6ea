/**
 * Code tables: the built-in ones from mappings/, and the entries that a site or one partner
 * overrides.
 */
@NullMarked
package io.referralgateway.mapping;

import org.jspecify.annotations.NullMarked;
