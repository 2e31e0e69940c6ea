package io.referralgateway.format.direct.payload;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.partner.DefaultService;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.clinical.CarriedElements;
import io.referralgateway.referral.clinical.ClinicalContent;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.text.Texts;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.ServiceRequest;

/** A request in words, for the person who opens the mail. */
record RequestText(
    Referral referral, ClinicalContent content, Partner referrer, Partner recipient) {
  /**
   * With {@code ownDocument} the C-CDA is the referrer's, which the gateway cannot add to. Unless a
   * v2 message goes with it, the text then says whatever did not come from that document.
   */
  String write(boolean known, boolean ownDocument, Remarks remarks) {
    ServiceRequest request = content.request();
    List<String> lines = new ArrayList<>();
    lines.add(
        referrer.name()
            + (known
                ? " has changed a referral. This replaces what you were sent before."
                : " refers a patient to you."));
    lines.addAll(content.cautions());
    lines.add(StepText.names(referral));
    lines.add(
        "Service: " + Fhir.words(DefaultService.unlessNamed(request, recipient, new Remarks())));
    lines.add(Texts.labelled("Priority: ", Fhir.text(request.getPriorityElement())));
    lines.add(Texts.labelled("Reason: ", String.join("; ", content.reasons())));
    lines.add(
        Texts.labelled(
            "Phone of the referrer: ", requireNonNullElse(referrer.organisation().phone(), "")));
    if (!recipient.takesOrders()) {
      (ownDocument
              ? besideTheDocument(remarks)
              : request.getNote().stream().map(content.words()::of))
          .forEach(lines::add);
      lines.add("To report the outcome, reply with a C-CDA consultation note.");
    }
    return Texts.join("\n", lines.toArray(String[]::new));
  }

  private Stream<String> besideTheDocument(Remarks remarks) {
    CarriedElements carried = content.carried();
    carried.carry(content.request(), "code", "priority", "authoredOn");
    carried.carry(content.patient(), "birthDate");
    carried.carry(content.patient().getNameFirstRep());
    carried.carry(content.patient().getIdentifierFirstRep());
    List<String> lines = new ArrayList<>();
    content
        .request()
        .getOrderDetail()
        .forEach(detail -> lines.add("Also requested: " + Fhir.words(detail)));
    for (Statement each :
        Stream.of(content.statements(), content.coverages(), content.providers())
            .flatMap(List::stream)
            .toList()) {
      String words = content.inWords(each);
      if (!each.source().getIdPart().startsWith(Content.DOCUMENT_ENTRY) && !each.isOnlyAFile()) {
        lines.add(words);
      }
    }
    lines.addAll(content.notes());
    content.report("the mail's text", remarks);
    return lines.stream();
  }
}
