package io.referralgateway.referral.content;

import org.hl7.fhir.r4.model.CodeType;
import org.hl7.fhir.r4.model.Element;

/** Says that a value which a profile demands is not known, so that nothing has to be invented. */
public final class AbsentValue {
  public static final String URL = "http://hl7.org/fhir/StructureDefinition/data-absent-reason";

  private AbsentValue() {}

  public static <T extends Element> T mark(T element) {
    element.addExtension(URL, new CodeType("unknown"));
    return element;
  }

  /** Marks the element unless it has content. */
  public static void ifEmpty(Element element) {
    if (element.isEmpty()) {
      mark(element);
    }
  }
}
