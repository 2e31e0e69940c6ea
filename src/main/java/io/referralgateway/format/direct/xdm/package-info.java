/** IHE XDM packages, which are zips of documents with their XD metadata. */
@NullMarked
package io.referralgateway.format.direct.xdm;

import org.jspecify.annotations.NullMarked;
