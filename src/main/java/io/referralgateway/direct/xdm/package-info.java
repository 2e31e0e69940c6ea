/** IHE XDM packages: a zip of documents with their XD metadata. */
@NullMarked
package io.referralgateway.direct.xdm;

import org.jspecify.annotations.NullMarked;
