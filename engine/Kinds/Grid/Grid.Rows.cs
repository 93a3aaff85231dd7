namespace MicrogridEngine;

public abstract partial record Grid
{
    /// <summary>Writes the exchange. It comes after every device, so it can see how much they could draw or feed.</summary>
    internal abstract void Formulate(FormulationBuilder model);
}

public sealed partial record ScheduledGrid
{
    internal override void Formulate(FormulationBuilder model)
    {
        for (int t = 0; t < model.Steps; t++)
        {
            model.Inject(t, Connected[t] * ScheduleKw[t], Connected[t] * ScheduleKvar[t]);
        }
    }
}

public sealed partial record MarketGrid
{
    internal const string ImportRole = "import";

    internal override void Formulate(FormulationBuilder model)
    {
        StepValue exportPrice = ExportPrice ?? 0, exportLimit = ExportLimit;
        double reactiveLimit = QLimitKvar ?? double.PositiveInfinity;
        int[] imports = [.. Enumerable.Repeat(Variable.None, model.Steps)];
        double[] mostImports = new double[model.Steps];
        for (int t = 0; t < model.Steps; t++)
        {
            if (Connected[t] == 0)
            {
                continue;
            }

            (double drawKw, double feedKw, double drawKvar, double feedKvar) = model.Reach(t);
            double mostImport = FormulationBuilder.WithinReach(ImportLimitKw[t], drawKw), mostExport = FormulationBuilder.WithinReach(exportLimit[t], feedKw);
            int import = model.Power(ImportRole, t, 0, mostImport, p: 1, pricePerKwh: WholePrice(model.Site, t));
            model.Emit(import, 1, Co2KgPerKwh[t]);
            int export = model.Power("export", t, 0, mostExport, p: -1, pricePerKwh: -exportPrice[t]);
            model.Power("reactive", t, -Math.Min(reactiveLimit, 2 * feedKvar), Math.Min(reactiveLimit, 2 * drawKvar), q: 1);
            (imports[t], mostImports[t]) = (import, mostImport);

            // Otherwise doing both at once never pays.
            if (exportPrice[t] > WholePrice(model.Site, t) && mostImport > 0 && mostExport > 0)
            {
                int importing = model.Binary("importing", t);
                model.Gate(import, importing);
                model.Gate(export, importing, openWhen: false);
            }
        }

        foreach (DemandCharge charge in Charges)
        {
            charge.Formulate(model, imports, mostImports);
        }
    }
}
