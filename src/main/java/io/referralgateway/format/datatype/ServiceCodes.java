package io.referralgateway.format.datatype;

import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.text.Texts;
import java.util.Optional;
import org.hl7.fhir.r4.model.CodeableConcept;

/** Puts a sender's code for a service through its service table. */
public final class ServiceCodes {
  private ServiceCodes() {}

  public static Optional<CodeTables.Entry> entryFor(CodeableConcept service, CodeTables tables) {
    return service.getCoding().stream()
        .flatMap(coding -> tables.entry(CodeTable.SERVICE, coding.getCode()).stream())
        .findFirst();
  }

  /** The table's code goes first, and the sender's stays behind it. */
  public static void translate(CodeableConcept service, CodeTables.Entry entry) {
    service
        .getCoding()
        .add(0, Fhir.coding(entry.value()).setDisplay(Texts.orNull(entry.display())));
    if (!entry.display().isEmpty()) {
      service.setText(entry.display());
    }
  }
}
