/**
 * What a Direct mail carries. A mail can hold any of the other formats, so this is the one package
 * that knows them all.
 */
@NullMarked
package io.referralgateway.format.direct.payload;

import org.jspecify.annotations.NullMarked;
