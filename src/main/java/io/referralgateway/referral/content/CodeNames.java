package io.referralgateway.referral.content;

import com.google.common.collect.ImmutableMap;
import java.util.Locale;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;

/**
 * Keeps a code's name and the sender's own words for it together. Either may be the wrong one, and
 * a reader who sees both can tell.
 */
public final class CodeNames {
  /** The terminologies whose names mean the same to every reader. */
  public static final ImmutableMap<String, String> SYSTEMS =
      ImmutableMap.of(
          "http://snomed.info/sct", "SNOMED CT",
          "http://loinc.org", "LOINC",
          "http://hl7.org/fhir/sid/icd-10-cm", "ICD-10-CM",
          "http://hl7.org/fhir/sid/icd-9-cm", "ICD-9-CM",
          "http://www.nlm.nih.gov/research/umls/rxnorm", "RxNorm",
          "http://hl7.org/fhir/sid/ndc", "NDC",
          "http://hl7.org/fhir/sid/cvx", "CVX",
          "http://www.ama-assn.org/go/cpt", "CPT");

  private CodeNames() {}

  /** The name of its first code from a shared terminology, or else of any; empty without one. */
  public static String name(CodeableConcept concept) {
    String first = "";
    for (Coding coding : concept.getCoding()) {
      if (StringUtils.isNotBlank(coding.getDisplay())) {
        if (SYSTEMS.containsKey(coding.getSystem())) {
          return coding.getDisplay();
        }
        first = first.isEmpty() ? coding.getDisplay() : first;
      }
    }
    return first;
  }

  /** What the sender calls it: its text, else its first display, and else its first code. */
  public static String ownWords(CodeableConcept concept) {
    if (StringUtils.isNotBlank(concept.getText())) {
      return concept.getText();
    }
    String code = "";
    for (Coding coding : concept.getCoding()) {
      if (StringUtils.isNotBlank(coding.getDisplay())) {
        return coding.getDisplay();
      }
      if (code.isEmpty() && StringUtils.isNotBlank(coding.getCode())) {
        code = coding.getCode();
      }
    }
    return code;
  }

  static String withOwnWords(CodeableConcept concept) {
    String name = name(concept).strip();
    String own = ownWords(concept);
    if (name.isEmpty() || standsAt(own, name) >= 0) {
      return own;
    }
    return standsAt(name, own.strip()) == 0 ? name : name + " (sender's words: " + own + ")";
  }

  /** A viewer of FHIR shows a concept's text alone, so a reader that makes one puts both there. */
  public static CodeableConcept inText(CodeableConcept concept) {
    return concept.hasText() ? concept.setText(withOwnWords(concept)) : concept;
  }

  /** Where a phrase first stands as whole words, or -1. "Nystatin" does not name a statin. */
  private static int standsAt(String text, String phrase) {
    String all = text.toLowerCase(Locale.ROOT);
    String part = phrase.toLowerCase(Locale.ROOT);
    int at = all.indexOf(part);
    return at < 0 || isInAWord(all, at - 1) || isInAWord(all, at + part.length()) ? -1 : at;
  }

  private static boolean isInAWord(String text, int at) {
    return at >= 0 && at < text.length() && Character.isLetterOrDigit(text.charAt(at));
  }
}
