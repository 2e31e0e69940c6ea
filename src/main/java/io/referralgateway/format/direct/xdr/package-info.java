/** XDR (IHE ITI-41), which is Direct's SOAP form. */
@NullMarked
package io.referralgateway.format.direct.xdr;

import org.jspecify.annotations.NullMarked;
