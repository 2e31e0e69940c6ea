package io.referralgateway.format.mapping;

import io.referralgateway.partner.listing.Needs;
import io.referralgateway.referral.need.Answers;
import io.referralgateway.referral.need.NeedTables;
import io.referralgateway.referral.usecase.CodePattern;
import io.referralgateway.referral.usecase.SdohDomains;
import io.referralgateway.referral.usecase.UseCases;
import io.referralgateway.text.Texts;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;

/** Reads the tables that say what a programme wants, and what a code says of a social need. */
final class UseCaseTables {
  private UseCaseTables() {}

  static UseCases useCases(CodeTables tables) {
    return new UseCases(
        codesByValue(tables, CodeTable.DATA_ITEM),
        tables
            .entries(CodeTable.USE_CASE)
            .map(
                entry ->
                    new UseCases.Row(
                        entry.code().toLowerCase(Locale.ROOT),
                        Texts.first(entry.display(), entry.code()),
                        entry.value(),
                        tables.value(CodeTable.USE_CASE_FEEDBACK, entry.code()).orElse("")))
            .toList());
  }

  static SdohDomains domains(CodeTables tables) {
    return new SdohDomains(codesByValue(tables, CodeTable.SDOH_DOMAIN));
  }

  static NeedTables needs(CodeTables tables) {
    return new NeedTables(
        tables.sdohDomains(),
        new Answers(codesByValue(tables, CodeTable.ANSWER)),
        words -> tables.value(CodeTable.DIRECTORY_NEED, words).or(() -> Needs.named(words)));
  }

  private static Map<String, List<CodePattern>> codesByValue(CodeTables tables, CodeTable table) {
    return tables
        .entries(table)
        .collect(
            Collectors.groupingBy(
                CodeTables.Entry::value,
                LinkedHashMap::new,
                Collectors.flatMapping(
                    entry -> CodePattern.parse(entry.code()).stream(), Collectors.toList())));
  }
}
