package io.referralgateway.operations.report;

import java.math.BigDecimal;
import org.jspecify.annotations.Nullable;

/**
 * The figures of some needs. docs/reports.md defines each. What the row is not split by is null, as
 * is a share of nothing.
 */
public record NeedRow(
    @Nullable String need,
    @Nullable String postalCode,
    int needs,
    int met,
    int partlyMet,
    int completedOtherwise,
    int notMet,
    int open,
    @Nullable BigDecimal shareMet,
    int patientHelped,
    int patientNotHelped,
    int patientNoLongerNeeds) {}
