using System.Text.Json;
using static System.FormattableString;

namespace MicrogridEngine.Tests;

/// <summary>Small networks in other tools' formats.</summary>
internal static class NetworkFiles
{
    /// <summary>The feeder of Baran and Wu in ohms and kW, with one tie open, converted at the foot.</summary>
    public static string BaranWu { get; } =
        $$"""
            function mpc = feeder33
            % A comment's quote, and a bracket ]
            mpc.version = '2';
            mpc.baseMVA = 30/3;
            mpc.bus = [ %% in kW
                1 3 0 0 0 0 1 1 0 12.66 1 1 1
                {{string.Join(
                "\n",
                BaranWuFeeder.Branches.Select(to =>
                    Invariant($"{to.To}\t1\t{to.LoadKw}\t{to.LoadKvar}\t0\t0\t1\t1\t0\t12.66\t1\t1.1\t0.9;")
                )
            )}}
            ];
            mpc.gen = [1 0 0 10 -10 1 100 1 10 0];
            mpc.branch = [
                {{string.Join(
                "\n",
                BaranWuFeeder.Branches.Select(line =>
                    Invariant($"{line.From} {line.To} {line.ROhm} {line.XOhm} 0 0 0 0 0 0 1 -360 360;")
                )
            )}}
                18 33 0.5 0.5 0 0 0 0 0 0 0 -360 360;
            ];
            mpc.bus_name = {'one'; 'two'};
            [F_BUS, T_BUS, BR_R, BR_X, BR_B, ...
                RATE_A] = idx_brch;
            volts = mpc.bus(1, BASE_KV) * 1e3;
            mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / (volts^2 / (mpc.baseMVA * 1e6));
            mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;

            """;

    /// <summary>
    /// Two feeders, from the buses 0 and 5, with an open switch between them. The first has a transformer, tapped by
    /// -5%.
    /// </summary>
    public static string Pandapower { get; } =
        JsonSerializer.Serialize(
            new Dictionary<string, object>
            {
                ["_class"] = "pandapowerNet",
                ["_object"] = new Dictionary<string, object>
                {
                    ["bus"] = Frame(
                        "vn_kv in_service",
                        [20, true],
                        [0.4, true],
                        [0.4, true],
                        [0.4, true],
                        [0.4, false],
                        [0.4, true]
                    ),
                    ["ext_grid"] = Frame("bus vm_pu", [0, 0.95], [5, 1]),
                    ["trafo"] = Frame(
                        "hv_bus lv_bus sn_mva vn_hv_kv vn_lv_kv vk_percent vkr_percent tap_side tap_neutral "
                            + "tap_pos tap_step_percent",
                        [0, 1, 0.4, 20, 0.4, 5, 3, "hv", 0, -2, 2.5]
                    ),
                    ["line"] = Frame(
                        "from_bus to_bus length_km r_ohm_per_km x_ohm_per_km max_i_ka parallel",
                        [1, 2, 0.5, 0.2, 0.08, 0.25, 2],
                        [3, 5, 1, 0.2, 0.08, 0.25, 1]
                    ),
                    ["switch"] = Frame("bus element et closed", [2, 3, "b", true], [3, 1, "l", false]),
                    ["load"] = Frame(
                        "bus p_mw q_mvar scaling in_service",
                        [3, 0.1, 0.02, 0.6, true],
                        [2, 0.5, 0, 1, false],
                        [5, 0.2, 0, 1, true]
                    ),
                    ["sgen"] = Frame("bus p_mw scaling", [2, 0.03, 1], [2, 0.03, 0]),
                    ["storage"] = Frame("bus", [2]),
                },
            }
        );

    /// <summary>A pandapower network of these tables, which is fed at bus 0.</summary>
    public static NetworkImport ImportTables(Dictionary<string, object> tables, string? root = null)
    {
        tables["ext_grid"] = Frame("bus", [0]);
        return Import("net.json", JsonSerializer.Serialize(tables), root);
    }

    public static NetworkImport Import(string name, string text, string? root = null)
    {
        using ScratchFolder folder = new();
        return NetworkImport.Load(folder.Write(name, text), root);
    }

    public static Dictionary<string, object> Frame(string columns, params object?[][] rows) =>
        new()
        {
            ["_class"] = "DataFrame",
            ["_object"] = JsonSerializer.Serialize(
                new
                {
                    columns = columns.Split(' '),
                    index = Enumerable.Range(0, rows.Length),
                    data = rows,
                }
            ),
        };
}
