//! Files as other tools write them give their maker's graph, or a refusal with the option that does.

use purlin::Graph;
use rand::Rng;

use crate::formats::as_edge_list;
use crate::graphs::random_edges;
use crate::reading::read;
use crate::shapes::{Case, at_every_shape, on_two_ranks};
use crate::tables::{options, outcome};

/// Like [`outcome`], after `arcs` or `edges`.
pub fn with_direction(case: &Case, path: &std::path::Path, line: &str) -> Result<String, String> {
    let graph =
        Graph::read(case.context, path, &options(line)).map_err(|error| error.to_string())?;
    let edges = as_edge_list(case, &graph);
    let edges = edges.trim_start_matches("# ids: names").trim().replace('\n', ", ");
    Ok(format!("{} {edges}", if graph.is_directed() { "arcs" } else { "edges" }))
}

#[test]
fn no_row_vanishes() {
    on_two_ranks(|case| {
        #[rustfmt::skip]
        let cases = [
            ("item,src,dst\n\"55\\\", black\",1,2\n\"x\\\"\",2,3\n\"C:\\dir\\\",3,4\n\"\\\"q\\\"\nl\",4,5\n", "1 2, 2 3, 3 4, 4 5"),
            ("src,dst\n\"TV 55\\\"\",a\n\"b\\\"\"c\",a\n", "\"TV 55\"\"\" a, a b\\\"c"),
            ("\"from\" \"to\"\n\"1\" \"a \\\"x\\\"\" \"b\"\n", "\"a \"\"x\"\"\" b"),
            ("channel,source,target\n#a,1,2\n% c,2,3\n//,3,4\n# a note\n", "1 2, 2 3, 3 4"),
            ("channel,source,target,text\nb,2,3,y\n#a,1,2,\"x\nc,9,10,z\"\n", "1 2, 2 3"),
            ("source,target\n#a,b\n//c/d,b\n%20,b\n#,b\n", "\"#\" b, \"#a\" b, \"%20\" b, \"//c/d\" b"),
            ("source target\na b\n#x y\n# my note\n", "\"#x\" y, a b"),
            ("source,target\n1,2\n#2,3\n# 4,5\n# so, on\n6,7\n", "1 2, 6 7"),
            ("My graph,,\n1,2,7\n2,3,7\n", "1 2, 2 3"),
            ("since,user,friend\n2020,1,2\n", "1 2"),
            ("u,v\nAlden,Brook\n", "Alden Brook"),
            ("u,v\nA,B\nB,C\n", "A B, B C"),
            ("u v\nv w\n", "u v, v w"),
            ("a,b\nc,d\nd,e\n", "a b, c d, d e"),
            ("ann bob\ncy di\ndi ed\n", "ann bob, cy di, di ed"),
            ("from,to\n\"NA\",ZA\n", "NA ZA"),
            ("source_name,target_name,weight\n1,1.0,6\n", "1 1.0"),
            ("osmid,oneway,length,u,v,key\n4000,True,50.5,1,2,0\n", "1 2"),
        ];
        for (text, edges) in cases {
            assert_eq!(outcome(case, text, "").as_deref(), Ok(edges), "{text}");
        }
    });
}

#[test]
fn a_file_is_taken_at_its_word() {
    on_two_ranks(|case| {
        const SYMMETRIC: &str = "%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 7\n";
        #[rustfmt::skip]
        let cases = [
            ("# Directed graph (each unordered pair of nodes is saved once): x.txt\n2\t1\n", "", "arcs 2 1"),
            ("# Directed graph: x-undirected.txt\n# Mail (undirected edges)\n2 1\n", "", "arcs 2 1"),
            ("# Directed graph\n2 1\n", "--undirected", "edges 1 2"),
            ("# Undirected graph: x.txt\n2 1\n", "--directed", "arcs 1 2, 2 1"),
            ("# This is not a directed graph\n2 1\n", "", "edges 1 2"),
            ("# Films directed by one person\n2 1\n", "", "edges 1 2"),
            ("# directed: false\n2 1\n", "", "edges 1 2"),
            ("Source,Target,Type\n2,1,Directed\n", "", "arcs 2 1"),
            ("Source,Target,Type\n2,1,Directed\n", "--undirected", "edges 1 2"),
            ("Source,Target,Type\n2,1,Undirected\n", "", "edges 1 2"),
            ("Source,Target,Type\n2,1,Undirected\n", "--directed", "arcs 1 2, 2 1"),
            ("Source,Target,Type,Weight\n1,2,Undirected,5\n3,2,Directed,4\n", "--weighted", "arcs 1 2 5, 2 1 5, 3 2 4"),
            ("type,from,to\ndirected,2,1\nMUTUAL,2,3\n", "", "arcs 2 1, 2 3, 3 2"),
            ("2 -> 1\n", "", "arcs 2 1"),
            ("b -> a\nb -- c", "", "arcs b a, b c, c b"),
            ("from,to,note\n2,1,--\n", "--directed", "arcs 2 1"),
            (SYMMETRIC, "--directed --weighted", "arcs 1 2 7, 2 1 7"),
            ("% sym unweighted\n1 2\n", "--directed", "arcs 1 2, 2 1"),
            ("% bip unweighted\n1 1\n", "--directed", "arcs 1 2"),
            ("p edge 2 1\ne 1 2\n", "--directed", "arcs 1 2, 2 1"),
            (":START_ID(Customer),qty:int,:END_ID(Product)\n1,2,1\n", "", "edges Customer:1 Product:1"),
            (":START_ID(P),:END_ID(P)\n1,2\n", "", "edges 1 2"),
            (":START_ID,:END_ID\n1,1\n", "--bipartite", "edges source:1 target:1"),
            ("BUYER_ID,MOVIE_ID\n1,1\n", "--bipartite", "edges BUYER_ID:1 MOVIE_ID:1"),
            ("1 1\n", "--bipartite --directed", "arcs source:1 target:1"),
            ("% bip unweighted\n% 1 2 1\n1 1\n", "--bipartite", "edges source:1 target:1, source:2 source:2"),
            ("%%MatrixMarket matrix coordinate pattern general\n1 1 1\n1 1\n", "--bipartite", "arcs source:1 target:1"),
        ];
        for (text, line, graph) in cases {
            let found = with_direction(case, &case.file("table", text), line);
            assert_eq!(found.as_deref(), Ok(graph), "{text}");
        }
    });
}

#[test]
fn a_guess_without_evidence_is_refused() {
    on_two_ranks(|case| {
        let flags = format!("osmid,oneway\n{}", "7,0\n8,1\n".repeat(9));
        let late_arc =
            format!("Source,Target,Type\n{}3,2,Directed\n", "1,2,Undirected\n".repeat(300));
        #[rustfmt::skip]
        let cases = [
            ("userId,movieId,rating\n1,1,4.5\n", "", "ids in common", "--bipartite", "movieId:1 userId:1"),
            ("userId,movieId\n1,1\n", "--columns 1,2", "ids in common", "--bipartite", "movieId:1 userId:1"),
            ("page,link\n1,2\n2,3\n", "", "ids in common", "--columns page,link", "1 2, 2 3"),
            ("osmid,lanes,speed\n7,2,50\n", "", "nothing says", "--columns 1,2", "2 7"),
            ("osmid,oneway,highway\n7,True,a\n", "", "column 2 does not look", "--columns 1,3", "7 a"),
            ("id,name,age\n1,ann,30\n", "", "nothing says", "--columns 1,2", "1 ann"),
            ("order_id,buyer_id,seller_id\n7,1,2\n", "", "columns 2 and 3", "--columns 2,3", "1 2"),
            ("call,buyer,seller\n17,1,2\n12,1,3\n15,2,4\n", "", "columns 2 and 3", "--columns 2,3", "1 2, 1 3, 2 4"),
            (&flags, "", "nothing says", "--columns 1,2", "0 7, 1 8"),
            ("dst,calls\n7,3\n", "", "nothing says", "--columns 1,2", "3 7"),
            ("TF,gene\nAlden,Brook\n", "", "header or an edge", "--header", "Alden Brook"),
            ("TF gene\nAlden Brook\nBrook Cy\n", "", "header or an edge", "--header", "Alden Brook, Brook Cy"),
            ("name\nAnn Berg\nBo Klein\n", "", "one column", "--delimiter", ""),
            ("from,to\na,NA\n", "", "line 2: NA marks", "--literal", "NA a"),
            ("a\t\\N\nb\ta\n", "", "line 1: \\N marks", "--literal", "\\N a, a b"),
            ("a: b NULL\n", "--format adjlist", "NULL marks", "--literal", "NULL a, a b"),
            ("from,to\na,b\n# x,y\n", "", "line 3: '# x,y' could be", "--literal", "\"# x\" y, a b"),
            ("tag,from,to,note\nx,1,2,y\n#a,2,3\n", "", "line 3: '#a,2,3' could be", "--literal", "1 2, 2 3"),
            ("dm,1,2\n#a,2,3\n", "--columns 2,3", "line 2: '#a,2,3' could be", "--literal", "1 2, 2 3"),
            ("#a,2,3\ndm,1,2\n", "--columns 2,3", "line 1: '#a,2,3' could be", "--literal", "1 2, 2 3"),
            ("u,v,key,osmid,time\n1,2,0,7,12\n", "--weighted", "", "", "1 2 12"),
            ("u,v,key\n1,2,0\n", "--weighted", "no column looks like weights", "--columns 1,2,3", "1 2 0"),
            ("u,v,cost,length\n1,2,3,4\n", "--weighted", "several columns", "--columns 1,2,4", "1 2 4"),
            ("u,v,km\n1,2,\"2,400\"\n2,3,\"1,250\"\n", "--weighted", "1,250", "--decimal point", "1 2 2400, 2 3 1250"),
            ("u,v,km\n1,2,\"1,250.5\"\n", "--weighted", "not a number", "--decimal point", "1 2 1250.5"),
            ("u;v;km\n1;2;1.250\n2;3;2,5\n", "--weighted", "1.250", "--decimal comma", "1 2 1250, 2 3 2.5"),
            ("u;v;km\n1;2;1,250\n", "--weighted", "", "", "1 2 1.25"),
            ("1 2 10\n2 1 2\n", "--lengths", "from 1 to 2 has another weight", "--directed", "1 2 10, 2 1 2"),
            ("1 2 10\n2 1 0\n", "--lengths", "from 1 to 2 has another weight", "--undirected", "1 2 0"),
            ("1 2 10\n1 2 2\n2 1 2\n3 2 0\n3 2 5\n", "--lengths", "", "", "1 2 2, 2 3 0"),
            ("# Directed graph\n# Undirected\n2 1\n", "", "both directed and undirected", "--directed", "2 1"),
            (&late_arc, "", "line 302: 'Directed'", "--directed", "1 2, 2 1, 3 2"),
        ];
        for (text, line, cause, option, edges) in cases {
            if !cause.is_empty() {
                let (refusal, flag) =
                    (outcome(case, text, line).expect_err(text), option.split(' ').next());
                assert!(refusal.contains(cause) && refusal.contains(flag.unwrap()), "{refusal}");
            }
            if !edges.is_empty() {
                assert_eq!(
                    outcome(case, text, &format!("{line} {option}")).as_deref(),
                    Ok(edges),
                    "{text}"
                );
            }
        }
    });
}

#[test]
fn the_usual_headers_need_no_option() {
    const HEADERS: &str = "u,v a,b V1,V2 id1,id2 node_1,node_2 txId1,txId2 user_id,friend_id follower,followee \
                           citing,cited head,tail child,parent id,parent_id employee_id,manager_id payer,payee \
                           Person.id,Person.id fromNode,toNode row,col ego,alter";
    on_two_ranks(|case| {
        for header in HEADERS.split(' ') {
            for (more, cells) in [("", ""), (",weight", ",5"), (",stars,when", ",5,2020-01-01")] {
                let text =
                    format!("{header}{more}\n1,2{cells}\n2,3{cells}\n1,3{cells}\n1,4{cells}\n");
                let found = outcome(case, &text, "--directed");
                assert_eq!(found.as_deref(), Ok("1 2, 1 3, 1 4, 2 3"), "{text}");
            }
        }
        assert_eq!(outcome(case, "receiver,sender\n1,2\n", "--directed").as_deref(), Ok("2 1"));
        assert_eq!(outcome(case, "user,item\n1,8\n2,9\n", "").as_deref(), Ok("1 8, 2 9"));
        assert_eq!(outcome(case, "user,item\n1,2\n3,4\n", "").as_deref(), Ok("1 2, 3 4"));
    });
}

#[test]
fn the_sides_of_a_bipartite_graph_stay_apart() {
    at_every_shape(4, |case| {
        let (edges, prefix) = (random_edges(case), ["", "n"][case.seed as usize % 2]);
        let table = |header: &str, [left, right]: [&str; 2]| {
            let row = |[u, v]: &[u64; 2]| {
                format!("{left}{prefix}{u},{right}{prefix}{v},{},k{}\n", u % 7, v % 3)
            };
            format!("{header},weight,kind\n{}", String::from_iter(edges.iter().map(row)))
        };
        let native = |text: String, line: &str| {
            let line = format!("{line} --weighted --edge-labels kind");
            let graph =
                Graph::read(case.context, case.file("ratings", text), &options(&line)).unwrap();
            graph.write(case.path("ratings.purlin")).unwrap();
            std::fs::read(case.path("ratings.purlin")).unwrap()
        };
        if !edges.is_empty() {
            let spelled_out = native(table("from,to", ["user:", "film:"]), "");
            assert!(
                native(table("user,film", ["", ""]), "--bipartite --columns 1,2") == spelled_out
            );
        }
    });
}

#[test]
fn what_is_written_reads_back_the_same() {
    on_two_ranks(|case| {
        let text = "from,to\n\"NA\",\"a b\\\"\n\"c\"\"\",\"NULL\"\n\"a b\\\",\"c\"\"\"\n";
        for direction in ["--directed", "--undirected"] {
            let graph =
                Graph::read(case.context, case.file("names", text), &options(direction)).unwrap();
            let expected = with_direction(case, &case.path("names"), direction);
            for (name, line) in [("out.el", direction), ("out.csv", direction), ("out.parquet", "")]
            {
                graph.write(case.path(name)).unwrap();
                assert_eq!(with_direction(case, &case.path(name), line), expected, "{name}");
            }
        }
    });
}

#[test]
fn labels_are_text_in_rows_that_do_not_vanish() {
    on_two_ranks(|case| {
        let graph = read(case, &case.file("tags.csv", "from,to\n#a,b\nb,c\n")).unwrap();
        let graph =
            graph.read_labels(case.file("labels.csv", "label,vertex\n007,#a\n#1,b\n7.0,c\n"));
        assert_eq!(graph.unwrap().label_names().unwrap(), ["#1", "007", "7"]);
    });
}

#[test]
fn decimal_weights_are_the_nearest_floats() {
    on_two_ranks(|case| {
        let mut digits = |most| {
            let len = case.random.random_range(1..most);
            String::from_iter((0..len).map(|_| case.random.random_range('0'..='9')))
        };
        let weights = Vec::from_iter((0..2000).map(|_| format!("{}.{}", digits(10), digits(12))));
        let text: String =
            weights.iter().zip(1..).map(|(weight, to)| format!("0 {to} {weight}\n")).collect();
        let found = outcome(case, text, "--weighted").unwrap();
        let found = found.split(", ").map(|edge| edge.rsplit(' ').next().unwrap().parse::<f64>());
        assert!(found.eq(weights.iter().map(|weight| weight.parse())));
    });
}
