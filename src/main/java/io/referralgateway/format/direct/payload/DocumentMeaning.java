package io.referralgateway.format.direct.payload;

import io.referralgateway.format.cda.read.CdaDocument;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.referral.State;
import io.referralgateway.referral.diagnostics.Refusal;
import java.util.Optional;

/**
 * Tells whether a C-CDA that comes without a message is a referral, a report on one, or neither.
 *
 * @param translated a user has handed it to the translate command
 * @param answers it is about a referral to its sender, or that sender only receives referrals
 * @param toARecipient the mail is written to a recipient's own address
 */
record DocumentMeaning(
    boolean translated,
    boolean answers,
    boolean toARecipient,
    boolean namesAnOrder,
    boolean packagedAsReferral) {
  /** "request", or the key of the state that the document reports. */
  String of(CdaDocument document, CodeTables tables) {
    Optional<String> stated = document.meaning(tables);
    boolean reports = stated.flatMap(State::named).isPresent();
    if (translated) {
      // Whoever translates a document has said that it is a referral, unless it answers an order.
      return reports && namesAnOrder ? stated.get() : "request";
    }
    if (reports || stated.filter("request"::equals).isPresent()) {
      return stated.get();
    }
    if (answers) {
      return State.REQUESTED.key();
    }
    if (toARecipient || (stated.isEmpty() && (document.givesAReason() || packagedAsReferral))) {
      return "request";
    }
    throw new Refusal(
        Refusal.Kind.UNSTRUCTURED,
        (stated.isPresent()
                ? "a document of this class asks for nothing"
                : "the document is no Referral Note and gives no reason for a referral")
            + ", and the mail is not written to a recipient's own address, so it needs a person");
  }
}
